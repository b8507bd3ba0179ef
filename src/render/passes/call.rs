//! One call of a user's shader: the textures that it reads, its early passes, and the draw of its result.

use glam::{Mat3, UVec2};

use crate::{
    gpu::{Format, ImageDesc, ImageUse},
    render::{
        graph::{Draw, Graph, Image, Import},
        user_shaders::GpuShaders,
    },
    scene::{Channel, Filter, Sampling, ShaderCall, Source},
    user_shader::{self, UserShader},
};

/// The images behind the sources that come from the frame itself. One that is missing reads as black.
#[derive(Clone, Copy, Default)]
pub struct FrameImages {
    /// It has its first row at the bottom, as textures do.
    pub picture: Option<Image>,
    /// These have their first row at the top.
    pub outgoing: Option<Image>,
    pub depth: Option<Image>,
    pub normal: Option<Image>,
}

#[derive(Clone, Copy)]
pub struct Call<'a> {
    /// The name that its time is reported under.
    pub name: &'static str,
    pub shaders: &'a GpuShaders,
    pub call: &'a ShaderCall,
    pub images: FrameImages,
    pub opacity: f32,
    pub progress: f32,
    pub is_transparent: bool,
    pub view: Option<Mat3>,
}

impl<'a> Call<'a> {
    pub fn new(name: &'static str, shaders: &'a GpuShaders, call: &'a ShaderCall) -> Self {
        let images = FrameImages::default();
        Self { name, shaders, call, images, opacity: 1.0, progress: 0.0, is_transparent: false, view: None }
    }

    /// Draws the result over `target`, which may be the picture that the shader reads.
    pub fn add(self, graph: &mut Graph, target: Image) {
        let shader = self.shader();
        let inputs = shader.inputs.iter().zip(&self.call.channels);
        let mut textures: Vec<Option<Image>> = inputs
            .map(|(input, channel)| input.is_used.then(|| self.texture(graph, channel, target.size)))
            .collect();
        for (index, pass) in shader.early_passes.iter().enumerate() {
            let Some(name) = pass.target else { continue };
            let size = shader.pass_size(index, target.size, self.call);
            let format = self.shaders.program(self.call.shader, index).format;
            let purpose = ImageUse::Target { has_mips: shader.uses_mips };
            let drawn = graph.exact_image(ImageDesc { format, size, purpose });
            graph.clear(drawn);
            self.draw(graph, index, &textures, drawn, 1.0);
            if shader.uses_mips {
                graph.generate_mips(self.name, drawn);
            }
            for (texture, channel) in textures.iter_mut().zip(&self.call.channels) {
                if texture.is_some() && channel.source == Source::Target(name) {
                    *texture = Some(drawn);
                }
            }
        }
        self.draw(graph, shader.early_passes.len(), &textures, target, self.opacity);
    }

    fn shader(self) -> &'a UserShader {
        &self.shaders.shaders[self.call.shader]
    }

    /// Mip levels are only made, and only filtered between, for a shader that can tell.
    fn sampling(self, channel: &Channel) -> Sampling {
        match channel.sampling {
            Sampling { filter: Filter::Mipmap, wrap } if !self.shader().uses_mips => {
                Sampling { filter: Filter::Linear, wrap }
            }
            other => other,
        }
    }

    /// Returns a texture that holds a channel's source. `size` is the picture's.
    fn texture(self, graph: &mut Graph, channel: &Channel, size: UVec2) -> Image {
        let has_mips = self.sampling(channel).filter == Filter::Mipmap;
        let mut new = |format, size| {
            graph.exact_image(ImageDesc { format, size, purpose: ImageUse::Texture { has_mips } })
        };
        let FrameImages { picture, outgoing, depth, normal } = self.images;
        let copied = match channel.source {
            Source::Texture(index) => {
                return graph.import_sized(Import::Texture(index), self.shaders.textures[index].size());
            }
            Source::Picture => picture.map(|image| (image, Format::Rgba8, false)),
            Source::Outgoing => outgoing.map(|image| (image, Format::Rgba8, true)),
            Source::Depth => depth.map(|image| (image, self.shaders.float_format, true)),
            Source::Normal => normal.map(|image| (image, Format::Rgba16Float, true)),
            Source::Nothing | Source::Sound(_) | Source::Target(_) => None,
        };
        let texture;
        match (copied, &channel.source) {
            (Some((image, format, flips)), _) => {
                texture = new(format, size);
                graph.blit(self.name, image, texture, flips);
            }
            (None, Source::Sound(bitmap)) => {
                texture = new(Format::Rgba8, bitmap.size);
                graph.upload(self.name, bitmap, texture);
            }
            (None, Source::Outgoing) => {
                texture = new(Format::Rgba8, size);
                graph.clear_with_alpha(texture, if self.is_transparent { 0.0 } else { 1.0 });
            }
            (None, _) => {
                texture = new(Format::Rgba8, UVec2::ONE);
                graph.clear(texture);
            }
        }
        if has_mips {
            graph.generate_mips(self.name, texture);
        }
        texture
    }

    fn draw(self, graph: &mut Graph, pass: usize, textures: &[Option<Image>], target: Image, opacity: f32) {
        let Self { call, progress, is_transparent, view, .. } = self;
        let input_sizes =
            &Vec::from_iter(textures.iter().map(|texture| texture.map_or(UVec2::ONE, |image| image.size)));
        let uniforms =
            user_shader::Draw { call, pass, size: target.size, input_sizes, progress, is_transparent, view };
        let bound = textures.iter().zip(&call.channels).enumerate();
        let textures =
            bound.filter_map(|(input, (&texture, channel))| Some((input, texture?, self.sampling(channel))));
        let draw = Draw {
            program: self.shaders.program(call.shader, pass),
            textures: textures.collect(),
            target,
            opacity,
        };
        graph.draw(self.name, draw, &self.shader().uniform_bytes(&uniforms));
    }
}
