//! Running ffmpeg as a child process. It is killed if this process is interrupted, and its error output is
//! reported.

use std::{
    ffi::OsString,
    io::{self, BufRead, BufReader, ErrorKind, Write},
    path::Path,
    process::{Child, ChildStdin, Command, Stdio},
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    thread::{self, JoinHandle},
    time::Duration,
};

use anyhow::{Result, anyhow, ensure};

use crate::interrupt::{self, CleanupGuard};

const MISSING: &str = "video needs the ffmpeg program, which was not found. Install it (apt install ffmpeg, brew install ffmpeg \
    or winget install ffmpeg), or render a PNG sequence such as f_%04d.png";
/// An error message quotes this many of ffmpeg's last lines.
const KEPT_LINES: usize = 12;

#[derive(Default)]
pub struct Arguments(Vec<OsString>);

impl Arguments {
    /// Adds a line of arguments, split at white space. It must not hold paths or text from the user.
    pub fn split(mut self, line: &str) -> Self {
        self.0.extend(line.split_whitespace().map(OsString::from));
        self
    }

    /// Adds a path. The `file:` protocol keeps ffmpeg from reading the name as an option or a URL.
    pub fn file(mut self, path: &Path) -> Self {
        self.0.push([OsString::from("file:"), path.into()].into_iter().collect());
        self
    }

    pub fn verbatim(mut self, arguments: &[OsString]) -> Self {
        self.0.extend_from_slice(arguments);
        self
    }
}

#[derive(Clone)]
struct Process(Arc<Mutex<Child>>);

impl Process {
    fn lock(&self) -> MutexGuard<'_, Child> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn kill(&self) {
        let mut child = self.lock();
        // The process may have ended already, so errors are ignored.
        child.kill().and_then(|()| child.wait()).ok();
    }
}

pub struct Ffmpeg {
    process: Process,
    input: Option<ChildStdin>,
    stderr_reader: Option<JoinHandle<String>>,
    _cleanup: CleanupGuard,
}

impl Ffmpeg {
    pub fn start(arguments: Arguments) -> Result<Self> {
        let mut command = Command::new("ffmpeg");
        command.args(["-hide_banner", "-loglevel", "error", "-xerror", "-y"]).args(arguments.0);
        command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped());
        // Its own process group keeps a terminal's Ctrl-C from reaching ffmpeg, which would finish the file
        // as if it were complete.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let (process, _cleanup) = interrupt::guard(|| {
            let child = command.spawn().map_err(|error| {
                if error.kind() == ErrorKind::NotFound {
                    anyhow!(MISSING)
                } else {
                    anyhow!("cannot start ffmpeg: {error}")
                }
            })?;
            let process = Process(Arc::new(child.into()));
            Ok((process.clone(), move || process.kill()))
        })?;
        let input = process.lock().stdin.take();
        let stderr_reader = process.lock().stderr.take().map(|stderr| thread::spawn(|| last_lines(stderr)));
        Ok(Self { process, input, stderr_reader, _cleanup })
    }

    /// Writes to ffmpeg's stdin. A failure only shows here as a broken pipe, so the error reports ffmpeg's
    /// own message.
    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        match self.input.as_mut().map(|input| input.write_all(bytes)) {
            Some(Ok(())) => Ok(()),
            _ => self.finish().and(Err(anyhow!("ffmpeg stopped before the last frame"))),
        }
    }

    /// Closes ffmpeg's stdin, and waits for it to exit.
    pub fn finish(&mut self) -> Result<()> {
        self.input = None;
        // The interrupt handler needs the lock too, so this polls rather than holding the lock while it
        // waits.
        let status = loop {
            if let Some(status) = self.process.lock().try_wait()? {
                break status;
            }
            thread::sleep(Duration::from_millis(5));
        };
        let stderr = self.stderr_reader.take().and_then(|thread| thread.join().ok()).unwrap_or_default();
        ensure!(status.success(), "ffmpeg failed ({status}){stderr}");
        Ok(())
    }
}

impl Drop for Ffmpeg {
    fn drop(&mut self) {
        self.process.kill();
    }
}

fn last_lines(stream: impl io::Read) -> String {
    let mut lines = Vec::new();
    for line in BufReader::new(stream).split(b'\n').map_while(Result::ok) {
        lines.drain(..lines.len().saturating_sub(KEPT_LINES - 1));
        lines.push(format!("\n  {}", String::from_utf8_lossy(&line).trim_end()));
    }
    lines.concat()
}
