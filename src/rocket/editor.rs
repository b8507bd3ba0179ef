//! A client for the Rocket editor's TCP protocol. Each command is one byte, followed by a big-endian payload.

use std::{
    io::{ErrorKind, Read, Write},
    net::TcpStream,
    sync::mpsc::{self, Receiver, Sender, TryRecvError},
    thread,
    time::Duration,
};

use anyhow::{Context, Result, bail, ensure};

use super::tracks::{Key, Tracks};

const CLIENT_GREETING: &[u8] = b"hello, synctracker!";
const SERVER_GREETING: &[u8] = b"hello, demo!";
const SET_KEY: u8 = 0;
const DELETE_KEY: u8 = 1;
const GET_TRACK: u8 = 2;
const SET_ROW: u8 = 3;
const PAUSE: u8 = 4;
const SAVE_TRACKS: u8 = 5;

const POLL_INTERVAL: Duration = Duration::from_millis(10);
const RETRY_INTERVAL: Duration = Duration::from_millis(300);
const HANDSHAKE_TIMEOUT: Duration = Duration::from_secs(5);

/// A request from the editor to the player.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Request {
    /// Seek to this row.
    Seek(u32),
    Pause(bool),
    Save,
    /// Keys have changed, so the picture is out of date.
    Redraw,
}

/// A handle to a background thread that connects to the editor, and reconnects until the handle is dropped.
pub struct Editor {
    pub requests: Receiver<Request>,
    rows: Sender<u32>,
}

impl Editor {
    pub fn follow(address: String, tracks: Tracks) -> Self {
        let (requests_out, requests) = mpsc::channel();
        let (rows, rows_in) = mpsc::channel();
        let client = Client { tracks, requests: requests_out, rows: rows_in };
        thread::spawn(move || client.run(&address));
        Self { requests, rows }
    }

    /// Moves the editor's cursor to `row`.
    pub fn show_row(&self, row: u32) {
        self.rows.send(row).ok();
    }
}

/// The background thread's end of the channels.
struct Client {
    tracks: Tracks,
    requests: Sender<Request>,
    rows: Receiver<u32>,
}

impl Client {
    fn run(&self, address: &str) {
        let mut last_message = String::new();
        while self.latest_row().is_ok() {
            let Err(error) = connect(address).and_then(|stream| self.exchange_commands(stream, address))
            else {
                return;
            };
            let was_connected = std::mem::take(&mut self.tracks.write().is_connected);
            let message = format!("{error:#}");
            if was_connected || message != last_message {
                log::info!("waiting for a Rocket editor at {address}: {message}");
            }
            last_message = message;
            thread::sleep(RETRY_INTERVAL);
        }
    }

    /// The last row that the player has sent since the previous call. It fails once the `Editor` has been
    /// dropped.
    fn latest_row(&self) -> Result<Option<u32>, TryRecvError> {
        match self.rows.try_recv() {
            Ok(row) => Ok(self.rows.try_iter().last().or(Some(row))),
            Err(TryRecvError::Empty) => Ok(None),
            Err(disconnected) => Err(disconnected),
        }
    }

    fn exchange_commands(&self, mut stream: TcpStream, address: &str) -> Result<()> {
        log::info!("following the Rocket editor at {address}");
        self.tracks.write().is_connected = true;
        let (mut requested_count, mut received) = (0, Vec::new());
        while let Ok(row) = self.latest_row() {
            let new_names: Vec<String> =
                self.tracks.read().requested.iter().skip(requested_count).cloned().collect();
            for name in new_names {
                self.tracks.write().keys.insert(name.clone(), Default::default());
                stream.write_all(
                    &[&[GET_TRACK][..], &(name.len() as u32).to_be_bytes(), name.as_bytes()].concat(),
                )?;
                requested_count += 1;
            }
            if let Some(row) = row {
                stream.write_all(&[&[SET_ROW][..], &row.to_be_bytes()].concat())?;
            }
            let mut buffer = [0; 4096];
            match stream.read(&mut buffer) {
                Ok(0) => bail!("it closed the connection"),
                Ok(length) => received.extend(&buffer[..length]),
                Err(error)
                    if matches!(
                        error.kind(),
                        ErrorKind::WouldBlock | ErrorKind::TimedOut | ErrorKind::Interrupted
                    ) => {}
                Err(error) => return Err(error.into()),
            }
            while let Some((length, request)) = self.apply_command(&received)? {
                received.drain(..length);
                self.requests.send(request).ok();
            }
        }
        Ok(())
    }

    /// Applies the first command in `received`, and returns its length in bytes and the request for the
    /// player. Returns `None` if the command has not arrived in full.
    fn apply_command(&self, received: &[u8]) -> Result<Option<(usize, Request)>> {
        let word = |nth: usize| u32::from_be_bytes(received[1..].as_chunks().0[nth]);
        let edit = |key: Option<Key>| {
            let mut state = self.tracks.write();
            let name = state
                .requested
                .get_index(word(0) as usize)
                .context("it sent a key for a track that was not asked for")?
                .clone();
            let keys = state.keys.entry(name).or_default();
            match key {
                Some(key) => keys.insert(word(1), key),
                None => keys.remove(&word(1)),
            };
            anyhow::Ok(Request::Redraw)
        };
        Ok(Some(match (received.first(), received.len()) {
            (Some(&SET_KEY), 14..) => (14, edit(Some(Key::new(f32::from_bits(word(2)), received[13])?))?),
            (Some(&DELETE_KEY), 9..) => (9, edit(None)?),
            (Some(&SET_ROW), 5..) => (5, Request::Seek(word(0))),
            (Some(&PAUSE), 2..) => (2, Request::Pause(received[1] != 0)),
            (Some(&SAVE_TRACKS), _) => (1, Request::Save),
            (None | Some(&(SET_KEY | DELETE_KEY | SET_ROW | PAUSE)), _) => return Ok(None),
            (Some(command), _) => bail!("it sent the unknown command {command}"),
        }))
    }
}

fn connect(address: &str) -> Result<TcpStream> {
    let mut stream = TcpStream::connect(address)?;
    stream.set_nodelay(true)?;
    stream.set_read_timeout(Some(HANDSHAKE_TIMEOUT))?;
    stream.write_all(CLIENT_GREETING)?;
    let mut answer = [0; SERVER_GREETING.len()];
    stream.read_exact(&mut answer).context("it does not answer")?;
    ensure!(answer == SERVER_GREETING, "what answers there is not one");
    stream.set_read_timeout(Some(POLL_INTERVAL))?;
    Ok(stream)
}
