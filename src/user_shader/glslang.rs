//! Runs shaderc, and words its errors in terms of the author's files.

use std::{
    sync::{
        OnceLock,
        mpsc::{self, RecvTimeoutError},
    },
    thread,
    time::Duration,
};

use anyhow::{Context, Result, anyhow, bail};
use shaderc::{CompileOptions, Compiler, EnvVersion, ShaderKind, TargetEnv};

use super::{
    messages::plain_words,
    repair::repair,
    syntax::token::{Place, Token, text_at},
};

/// glslang recurses once for each operator in a chain. Only the pages that it touches take memory.
const STACK_BYTES: usize = 256 << 20;
/// For slow code that no other limit catches. glslang cannot be stopped, so its thread is then left to run.
const PATIENCE: Duration = Duration::from_secs(20);
const MAX_ATTEMPTS: usize = 12;
const MAX_ERRORS: usize = 3;
/// Errors that only come with another, which says more.
const FOLLOW_ONS: [&str; 2] = ["compilation terminated", "non-opaque uniforms"];
const FILE: &str = "shader";

/// One stage: the author's code between two parts of ours.
pub struct Unit {
    pub kind: ShaderKind,
    pub preamble: String,
    pub code: Vec<Token>,
    pub epilogue: String,
    /// The function that the epilogue calls: where it is, and what it should look like.
    pub entry: Place,
    pub signature: &'static str,
}

/// An error of glslang's.
struct Complaint {
    /// The index of the author's token that it is about.
    token: Option<usize>,
    is_in_epilogue: bool,
    message: String,
}

pub fn compile(mut unit: Unit) -> Result<Vec<u32>> {
    let file = unit.entry.file.clone();
    let (sender, receiver) = mpsc::channel();
    let thread = thread::Builder::new().name("glslang".into()).stack_size(STACK_BYTES);
    thread
        .spawn(move || sender.send(unit.compile()))
        .with_context(|| format!("{file}: cannot start the compiler"))?;
    receiver.recv_timeout(PATIENCE).map_err(|error| match error {
        RecvTimeoutError::Timeout => {
            anyhow!("{file}: it does not compile within {} seconds", PATIENCE.as_secs())
        }
        RecvTimeoutError::Disconnected => anyhow!("{file}: the compiler failed"),
    })?
}

impl Unit {
    fn compile(&mut self) -> Result<Vec<u32>> {
        // While a compiler lives, glslang keeps its tables of built-in functions, which are slow to make.
        static COMPILER: OnceLock<Option<Compiler>> = OnceLock::new();
        let compiler =
            COMPILER.get_or_init(|| Compiler::new().ok()).as_ref().context("cannot start shaderc")?;
        let mut options = CompileOptions::new()?;
        options.set_target_env(TargetEnv::Vulkan, EnvVersion::Vulkan1_1 as u32);
        options.set_suppress_warnings();

        let mut complaints = Vec::new();
        for _ in 0..MAX_ATTEMPTS {
            complaints =
                match compiler.compile_into_spirv(&self.text(), self.kind, FILE, "main", Some(&options)) {
                    Ok(spirv) => return Ok(spirv.as_binary().to_vec()),
                    Err(shaderc::Error::CompilationError(_, log)) => self.complaints(&log),
                    Err(error) => bail!("{}: {error}", self.entry.file),
                };
            if !self.repair(&complaints) {
                break;
            }
        }
        bail!(self.report(&complaints))
    }

    /// Each of the author's tokens gets a line, so that the line of an error tells the token.
    fn text(&self) -> String {
        let code = self.code.iter().flat_map(|token| [&*token.text, "\n"]);
        [&*self.preamble].into_iter().chain(code).chain([&*self.epilogue]).collect()
    }

    fn repair(&mut self, complaints: &[Complaint]) -> bool {
        const MAX_REPAIRS: usize = 256;
        let located = complaints.iter().filter_map(|complaint| Some((complaint.token?, &complaint.message)));
        located.take(MAX_REPAIRS).filter(|(at, message)| repair(&mut self.code, *at, message)).count() > 0
    }

    fn complaints(&self, log: &str) -> Vec<Complaint> {
        let first_line = self.preamble.lines().count() + 1;
        let mut complaints = Vec::new();
        let mut lines = log.lines().peekable();
        while let Some(line) = lines.next() {
            let Some((location, message)) = line.split_once(" error: ") else { continue };
            let number = location.split(':').nth(1).and_then(|number| number.parse::<usize>().ok());
            let mut token = number.and_then(|number| number.checked_sub(first_line));
            let mut message = message.to_string();
            if message.starts_with("Linking") {
                // The next line starts with a function's name.
                let name =
                    lines.peek().and_then(|next| next.split('(').next()?.rsplit(' ').next()).unwrap_or("");
                token = self.code.iter().position(|token| token.is(name));
                if message.contains("Recursion") {
                    message = format!("`{name}` calls itself, directly or not, which GLSL does not allow");
                } else if message.contains("No function definition") {
                    message = format!("`{name}` is declared, but never defined");
                }
            }
            let is_in_epilogue = token.is_some_and(|token| token >= self.code.len());
            complaints.push(Complaint { token: token.filter(|_| !is_in_epilogue), is_in_epilogue, message });
        }
        complaints
    }

    /// The first error of each of the first few lines. Later ones mostly follow from them.
    fn report(&self, complaints: &[Complaint]) -> String {
        let mut places: Vec<&Place> = Vec::new();
        let mut lines = Vec::new();
        for Complaint { token, message, .. } in complaints {
            let Some(token) = *token else { continue };
            let place = &self.code[token].place;
            if places.len() < MAX_ERRORS
                && !places.contains(&place)
                && !FOLLOW_ONS.iter().any(|it| message.contains(it))
            {
                places.push(place);
                let words = [token.wrapping_sub(1), token].map(|index| text_at(&self.code, index));
                lines.push(format!("{place}: {}", plain_words(message, words)));
            }
        }
        match complaints.first() {
            _ if !lines.is_empty() => lines.join("\n"),
            Some(first) if first.is_in_epilogue => format!("{}: expected `{}`", self.entry, self.signature),
            Some(first) => format!("{}: {}", self.entry, plain_words(&first.message, [""; 2])),
            None => format!("{}: the compiler failed without a reason", self.entry),
        }
    }
}
