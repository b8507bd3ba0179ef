use std::{fs, path::PathBuf, sync::Arc};

use anyhow::Result;
use tempfile::TempDir;

use crate::{
    demo::Demo,
    script::{ScriptContext, engine::file_source::FileSource},
};

/// A folder for a script and its shaders. It has a picture, `a.png`.
pub struct Folder(TempDir);

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        image::RgbaImage::new(2, 2).save(folder.path("a.png")).unwrap();
        files.iter().for_each(|(name, text)| folder.save(name, text));
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn save(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    pub fn run(&self, script: &str) -> Result<Demo> {
        ScriptContext::default().run(script, &self.path("demo.rhai"))
    }

    /// The error of a script, or else that of its scene at 1 s.
    pub fn error(&self, script: &str) -> String {
        format!("{:#}", self.run(script).and_then(|demo| demo.timeline.scene_at(1.0)).unwrap_err())
    }
}

const FILES: [(&str, &str); 4] = [
    ("demo.rhai", r#"effect("toy.glsl"); effect("isf.fs"); effect("./TOY.glsl");"#),
    ("toy.glsl", "#include \"grey.glsl\"\nvoid mainImage(out vec4 color, vec2 at) { color = GREY; }"),
    ("grey.glsl", "const vec4 GREY = vec4(0.5);"),
    (
        "isf.fs",
        r#"/*{ "IMPORTED": { "a": { "PATH": "a.png" } } }*/
        void main() { gl_FragColor = IMG_NORM_PIXEL(a, isf_FragNormCoord); }"#,
    ),
];

#[test]
fn a_reload_compiles_only_the_shaders_whose_files_have_changed_or_appeared() {
    let folder = Folder::with(&FILES);
    let mut context = ScriptContext::default();
    let mut before = context.open_file(&folder.path("demo.rhai")).unwrap().content;
    for (name, text, are_kept) in [
        ("grey.glsl", "const vec4 GREY = vec4(0.25);", [false, true]),
        ("isf.vs", "void main() { isf_vertShaderInit(); }", [true, false]),
    ] {
        assert!(context.watched.iter().all(|file| file.is_current()));
        folder.save(name, text);
        assert!(context.watched.iter().any(|file| !file.is_current()), "{name}");
        let after = context.open_file(&folder.path("demo.rhai")).unwrap().content;
        assert_eq!(after.shaders.len(), 2);
        assert_eq!([0, 1].map(|index| Arc::ptr_eq(&before.shaders[index], &after.shaders[index])), are_kept);
        assert!(Arc::ptr_eq(&before.textures[0], &after.textures[0]));
        before = after;
    }
}

#[test]
fn an_error_names_the_shaders_file_and_line_and_that_file_stays_watched() {
    let folder = Folder::with(&FILES);
    folder.save("grey.glsl", "\n\nconst vec4 GREY = misspelt;");
    let mut context = ScriptContext::default();
    let error = context.open_file(&folder.path("demo.rhai")).err().unwrap().to_string();
    assert!(error.contains("demo.rhai:1:1: ") && error.contains("grey.glsl:3"), "{error}");
    assert!(context.watched.iter().any(|file| file.path() == folder.path("grey.glsl")));
}

#[test]
fn a_bundle_carries_all_that_the_shaders_read() {
    let folder = Folder::with(&FILES);
    let script = folder.path("demo.rhai");
    let bundle = ScriptContext::bundle(&script).unwrap();
    drop(folder);
    let mut context = ScriptContext::default();
    context.files = FileSource::Bundled(bundle);
    let content = context.open_file(&script).unwrap().content;
    assert_eq!((content.shaders.len(), content.textures.len()), (2, 1));
}
