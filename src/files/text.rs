//! Text, however an editor saved it.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Decodes UTF-8, UTF-16 or Windows-1252, and makes every line end a line feed.
pub fn decode_text(bytes: &[u8]) -> String {
    let (text, ..) = unmarked_encoding(bytes).decode(bytes);
    // DOS tools end a file with Ctrl-Z.
    text.trim_end_matches('\u{1a}').replace("\r\n", "\n").replace('\r', "\n")
}

/// Guesses the encoding of text with no byte-order mark. `decode` follows a mark if there is one.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, ..] => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_common_encoding_gives_the_same_text() {
        let little = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
        let big = |text: &str| text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>();
        let saved = [
            "\u{feff}café\r\n€".into(),
            "café\r€".into(),
            b"caf\xe9\r\n\x80".to_vec(),
            little("\u{feff}café\r\n€"),
            little("café\n€"),
            big("\u{feff}café\n€"),
            big("café\n€"),
        ];
        for bytes in saved {
            assert_eq!(decode_text(&bytes), "café\n€", "{bytes:?}");
        }
    }
}
