//! Following a running editor over TCP. A command is one byte and a big-endian payload.

use std::{
    io::{ErrorKind, Read, Write},
    net::TcpStream,
    sync::mpsc::{self, Receiver, Sender, TryRecvError},
    thread,
    time::Duration,
};

use anyhow::{Context, Result, bail, ensure};

use super::{Key, Tracks};

const GREETING: &[u8] = b"hello, synctracker!";
const WELCOME: &[u8] = b"hello, demo!";
const SET_KEY: u8 = 0;
const DELETE_KEY: u8 = 1;
const GET_TRACK: u8 = 2;
const SET_ROW: u8 = 3;
const PAUSE: u8 = 4;
const SAVE_TRACKS: u8 = 5;

const POLL: Duration = Duration::from_millis(10);
const RETRY: Duration = Duration::from_millis(300);
const PATIENCE: Duration = Duration::from_secs(5);

/// What the editor asks of the player.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Request {
    Seek(u32),
    Pause(bool),
    Save,
    /// Keys have changed.
    Redraw,
}

/// It connects, and connects again, for as long as it lives.
pub struct Editor {
    pub requests: Receiver<Request>,
    rows: Sender<u32>,
}

impl Editor {
    pub fn follow(address: String, tracks: Tracks) -> Self {
        let (requests_out, requests) = mpsc::channel();
        let (rows, rows_in) = mpsc::channel();
        let link = Link { tracks, requests: requests_out, rows: rows_in };
        thread::spawn(move || link.keep_up(&address));
        Self { requests, rows }
    }

    /// Moves the editor's cursor.
    pub fn show_row(&self, row: u32) {
        self.rows.send(row).ok();
    }
}

struct Link {
    tracks: Tracks,
    requests: Sender<Request>,
    rows: Receiver<u32>,
}

impl Link {
    fn keep_up(&self, address: &str) {
        let mut last_complaint = String::new();
        while self.newest_row().is_ok() {
            let Err(error) = connect(address).and_then(|stream| self.serve(stream, address)) else { return };
            let was_connected = std::mem::take(&mut self.tracks.write().is_connected);
            let complaint = format!("{error:#}");
            if was_connected || complaint != last_complaint {
                eprintln!("note: waiting for a Rocket editor at {address}: {complaint}");
            }
            last_complaint = complaint;
            thread::sleep(RETRY);
        }
    }

    /// Fails once the player has gone.
    fn newest_row(&self) -> Result<Option<u32>, TryRecvError> {
        match self.rows.try_recv() {
            Ok(row) => Ok(self.rows.try_iter().last().or(Some(row))),
            Err(TryRecvError::Empty) => Ok(None),
            Err(gone) => Err(gone),
        }
    }

    fn serve(&self, mut stream: TcpStream, address: &str) -> Result<()> {
        eprintln!("note: following the Rocket editor at {address}");
        self.tracks.write().is_connected = true;
        let (mut asked, mut inbox) = (0, Vec::new());
        while let Ok(row) = self.newest_row() {
            let fresh: Vec<String> = self.tracks.read().wanted.iter().skip(asked).cloned().collect();
            for name in fresh {
                self.tracks.write().keys.insert(name.clone(), Default::default());
                stream.write_all(
                    &[&[GET_TRACK][..], &(name.len() as u32).to_be_bytes(), name.as_bytes()].concat(),
                )?;
                asked += 1;
            }
            if let Some(row) = row {
                stream.write_all(&[&[SET_ROW][..], &row.to_be_bytes()].concat())?;
            }
            let mut buffer = [0; 4096];
            match stream.read(&mut buffer) {
                Ok(0) => bail!("it closed the connection"),
                Ok(length) => inbox.extend(&buffer[..length]),
                Err(error)
                    if matches!(
                        error.kind(),
                        ErrorKind::WouldBlock | ErrorKind::TimedOut | ErrorKind::Interrupted
                    ) => {}
                Err(error) => return Err(error.into()),
            }
            while let Some((length, request)) = self.obey(&inbox)? {
                inbox.drain(..length);
                self.requests.send(request).ok();
            }
        }
        Ok(())
    }

    /// Carries out the first command, if all of it has come, and returns its length.
    fn obey(&self, inbox: &[u8]) -> Result<Option<(usize, Request)>> {
        let word = |nth: usize| u32::from_be_bytes(inbox[1..].as_chunks().0[nth]);
        let edit = |key: Option<Key>| {
            let mut state = self.tracks.write();
            let name = state
                .wanted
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
        Ok(Some(match (inbox.first(), inbox.len()) {
            (Some(&SET_KEY), 14..) => (14, edit(Some(Key::new(f32::from_bits(word(2)), inbox[13])?))?),
            (Some(&DELETE_KEY), 9..) => (9, edit(None)?),
            (Some(&SET_ROW), 5..) => (5, Request::Seek(word(0))),
            (Some(&PAUSE), 2..) => (2, Request::Pause(inbox[1] != 0)),
            (Some(&SAVE_TRACKS), _) => (1, Request::Save),
            (None | Some(&(SET_KEY | DELETE_KEY | SET_ROW | PAUSE)), _) => return Ok(None),
            (Some(command), _) => bail!("it sent the unknown command {command}"),
        }))
    }
}

fn connect(address: &str) -> Result<TcpStream> {
    let mut stream = TcpStream::connect(address)?;
    stream.set_nodelay(true)?;
    stream.set_read_timeout(Some(PATIENCE))?;
    stream.write_all(GREETING)?;
    let mut answer = [0; WELCOME.len()];
    stream.read_exact(&mut answer).context("it does not answer")?;
    ensure!(answer == WELCOME, "what answers there is not one");
    stream.set_read_timeout(Some(POLL))?;
    Ok(stream)
}
