//! One call of a user's shader: the textures that it reads, its early passes, and the draw of its result.

use glam::{Mat3, UVec2};

use crate::{
    gpu::{Format, ImageDesc, ImageUse},
    render::{
        graph::{Draw, DrawProgram, Graph, Image, Import},
        user_shaders::GpuShaders,
    },
    scene::{Channel, Filter, Sampling, ShaderCall, Source, Wrap},
    user_shader::{self, MAX_INPUTS, UserShader},
};

const UNFILTERED: Sampling = Sampling { filter: Filter::Nearest, wrap: Wrap::Clamp };

/// The images behind the sources that come from the frame itself.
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
        let blank = (graph.import_sized(Import::Blank, UVec2::ONE), UNFILTERED);
        let mut textures = vec![blank; MAX_INPUTS];
        for (texture, channel) in textures.iter_mut().zip(&self.call.channels) {
            *texture = (self.texture(graph, channel, target.size).unwrap_or(blank.0), self.sampling(channel));
        }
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
                if channel.source == Source::Target(name) {
                    texture.0 = drawn;
                }
            }
        }
        self.draw(graph, shader.early_passes.len(), &textures, target, self.opacity);
    }

    fn shader(self) -> &'a UserShader {
        &self.shaders.shaders[self.call.shader]
    }

    /// Mip levels are only made, and texels only filtered, for a shader that can tell.
    fn sampling(self, channel: &Channel) -> Sampling {
        let (shader, Sampling { filter, wrap }) = (self.shader(), channel.sampling);
        let has_pictures_size =
            matches!(channel.source, Source::Picture | Source::Outgoing | Source::Depth | Source::Normal);
        let filter = match filter {
            _ if shader.is_pointwise && has_pictures_size => Filter::Nearest,
            Filter::Mipmap if !shader.uses_mips => Filter::Linear,
            other => other,
        };
        Sampling { filter, wrap }
    }

    /// Returns a texture that holds a channel's source, if there is anything to hold. `size` is the picture's.
    fn texture(self, graph: &mut Graph, channel: &Channel, size: UVec2) -> Option<Image> {
        let has_mips = self.sampling(channel).filter == Filter::Mipmap;
        let new = |graph: &mut Graph, format, size| {
            graph.exact_image(ImageDesc { format, size, purpose: ImageUse::Texture { has_mips } })
        };
        let copy = |graph: &mut Graph, image, format, flips| {
            let texture = new(graph, format, size);
            graph.blit(self.name, image, texture, flips);
            texture
        };
        let FrameImages { picture, outgoing, depth, normal } = self.images;
        let texture = match (&channel.source, outgoing) {
            (Source::Nothing | Source::Target(_), _) => return None,
            (&Source::Texture(index), _) => {
                return Some(graph.import_sized(Import::Texture(index), self.shaders.textures[index].size()));
            }
            (Source::Picture, _) => copy(graph, picture?, Format::Rgba8, false),
            (Source::Depth, _) => copy(graph, depth?, self.shaders.float_format, true),
            (Source::Normal, _) => copy(graph, normal?, Format::Rgba16Float, true),
            (Source::Outgoing, Some(outgoing)) => copy(graph, outgoing, Format::Rgba8, true),
            (Source::Outgoing, None) => {
                let black = new(graph, Format::Rgba8, size);
                graph.clear_with_alpha(black, if self.is_transparent { 0.0 } else { 1.0 });
                black
            }
            (Source::Sound(bitmap), _) => {
                let texture = new(graph, Format::Rgba8, bitmap.size);
                graph.upload(self.name, bitmap, texture);
                texture
            }
        };
        if has_mips {
            graph.generate_mips(self.name, texture);
        }
        Some(texture)
    }

    fn draw(
        self,
        graph: &mut Graph,
        pass: usize,
        textures: &[(Image, Sampling)],
        target: Image,
        opacity: f32,
    ) {
        let Self { call, progress, is_transparent, view, .. } = self;
        let input_sizes =
            &Vec::from_iter(textures[..call.channels.len()].iter().map(|texture| texture.0.size));
        let uniforms =
            user_shader::Draw { call, pass, size: target.size, input_sizes, progress, is_transparent, view };
        let draw = Draw {
            program: DrawProgram { blends: opacity < 1.0, ..self.shaders.program(call.shader, pass) },
            textures: textures.into(),
            target,
            opacity,
        };
        graph.draw(self.name, draw, &self.shader().uniform_bytes(&uniforms));
    }
}
