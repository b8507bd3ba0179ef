//! Tests of Rocket's interpolation, file formats and editor protocol.

use std::{
    io::{Read, Write},
    net::{TcpListener, TcpStream},
    time::Duration,
};

use proptest::prelude::*;

use super::{
    files::from_track,
    tracks::{Key, Keys},
    *,
};
use crate::testing::{corpus, seeded};

const XML: &str = r#"<sync><tracks><track name="cam:x/y"><key row="4" value="1" interpolation="0"/><key row="8" value="3" interpolation="1"/>
    <key row="12" value="7" interpolation="2"/><key row="16" value="23" interpolation="3"/><key row="20" value="39" interpolation="0"/></track></tracks></sync>"#;

fn tracks() -> Tracks {
    let tracks = Tracks::default();
    tracks.load(Document::from_xml(XML).unwrap());
    tracks
}

#[test]
fn a_segment_uses_its_first_keys_interpolation_and_the_end_values_hold() {
    assert_eq!(
        [-1.0, 0.0, 7.9, 9.0, 13.0, 17.0, 99.0].map(|row| tracks().value("cam:x/y", row)),
        [1.0, 1.0, 1.0, 4.0, 9.5, 24.0, 39.0]
    );
    assert_eq!(tracks().value("absent", 3.0), 0.0);
}

#[test]
fn saved_tracks_are_read_back_and_stay_in_their_folder() {
    let (folder, tracks) = (tempfile::tempdir().unwrap(), tracks());
    tracks.request("cam:x/y");
    tracks.save(&folder.path().join("sync")).unwrap();
    assert!(folder.path().join("sync_cam-3Ax-2Fy.track").is_file());
    assert_eq!(Document::read(&folder.path().join("sync")).unwrap().keys, tracks.read().keys);
}

#[test]
fn a_misnamed_track_is_not_reported_as_missing() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.track"), [0; 4]).unwrap();
    for (name, cause) in [("a.track", "BASE_TRACK"), ("", "BASE_TRACK"), ("b.track", "no such file")] {
        let error = Document::read(&folder.path().join(name)).err().unwrap().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs VOXREEL_CORPUS")]
fn the_corpus_tracks_equal_their_xml() {
    let folder = corpus("rocket");
    let files = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let documents: Vec<_> = files
        .filter(|path| crate::files::extension(path) == "rocket")
        .map(|path| (Document::read(&path).unwrap(), path))
        .collect();
    let (xml, _) = documents.iter().find(|(_, path)| path.to_string_lossy().contains("cookiedough")).unwrap();
    for (name, keys) in Document::read(&folder).unwrap().keys {
        assert_eq!(keys, xml.keys[&name], "{name}");
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn damaged_files_are_refused_or_give_finite_keys(at in 0..XML.len(), byte: u8, keys: Vec<[u8; 9]>) {
        let mut xml = XML.as_bytes().to_vec();
        xml[at] = byte;
        let document = Document::from_xml(&crate::files::decode_text(&xml)).unwrap_or_default();
        let track = from_track(&[&(keys.len() as u32).to_le_bytes(), keys.as_flattened()].concat()).unwrap_or_default();
        prop_assert!(document.keys.values().chain([&track]).flat_map(Keys::values).all(|key| key.value.is_finite() && key.interpolation < 4));
        prop_assert!(Document::from_xml(&XML[..at]).is_err());
    }
}

fn expect(stream: &mut TcpStream, expected: &[u8]) {
    let mut bytes = vec![0; expected.len()];
    stream.read_exact(&mut bytes).unwrap();
    assert_eq!(bytes, expected);
}

#[test]
fn the_client_applies_commands_and_requests_its_tracks_again_after_a_reconnect() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let tracks = tracks();
    tracks.request("a");
    tracks.request("cam:x/y");
    let editor = Editor::follow(listener.local_addr().unwrap().to_string(), tracks.clone());
    let next = || editor.requests.recv_timeout(Duration::from_secs(60)).unwrap();
    for (row, value) in [(2u8, 1.5f32), (9, -4.0)] {
        let (mut stream, _) = listener.accept().unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
        expect(&mut stream, b"hello, synctracker!");
        stream.write_all(b"hello, demo!").unwrap();
        expect(&mut stream, b"\x02\0\0\0\x01a\x02\0\0\0\x07cam:x/y");

        let set = |row: u8| [&[0, 0, 0, 0, 1, 0, 0, 0, row][..], &value.to_be_bytes(), &[1]].concat();
        let commands =
            [set(row), set(50), vec![1, 0, 0, 0, 1, 0, 0, 0, 50], vec![3, 0, 0, 1, 0], vec![4, 1], vec![5]]
                .concat();
        // A command can arrive in pieces.
        commands.chunks(5).for_each(|piece| stream.write_all(piece).unwrap());
        assert_eq!(
            [(); 6].map(|()| next())[2..],
            [Request::Redraw, Request::Seek(256), Request::Pause(true), Request::Save]
        );
        assert_eq!(tracks.read().keys["cam:x/y"], Keys::from([(row.into(), Key::new(value, 1).unwrap())]));

        editor.show_row(7);
        expect(&mut stream, &[3, 0, 0, 0, 7]);
    }
}
