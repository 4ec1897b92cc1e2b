//! Bytes, as editors save them, to text.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The text of a file, with no byte-order mark and with `\n` for every kind of line end.
pub fn decode(bytes: &[u8]) -> String {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0));
    let bytes = &bytes[mark..];
    let text = if encoding == UTF_8 {
        utf8_or_latin1(bytes)
    } else {
        encoding.decode_without_bom_handling(bytes).0.into_owned()
    };
    if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text
    }
}

/// The file with texts inserted at rising offsets of its [decoded](decode) text, in its own encoding and with its first
/// line end. Every byte of the file stays as it is.
pub fn insert(bytes: &[u8], insertions: &[(usize, String)]) -> Vec<u8> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0));
    let order = if encoding == UTF_16LE {
        u16::to_le_bytes
    } else {
        u16::to_be_bytes
    };
    let encode = |text: &str| match encoding == UTF_8 {
        true => text.as_bytes().to_vec(),
        false => text.encode_utf16().flat_map(order).collect(),
    };
    // Each character, with the bytes that it takes in the file.
    let characters: Vec<(char, usize)> = if encoding == UTF_8 {
        let of_chunk = |chunk: std::str::Utf8Chunk| {
            let latin1 = WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
            chunk
                .valid()
                .chars()
                .map(|it| (it, it.len_utf8()))
                .chain(latin1.chars().map(|it| (it, 1)))
                .collect::<Vec<_>>()
        };
        bytes[mark..].utf8_chunks().flat_map(of_chunk).collect()
    } else {
        encoding
            .decode_without_bom_handling(&bytes[mark..])
            .0
            .chars()
            .map(|it| (it, 2 * it.len_utf16()))
            .collect()
    };
    let is_pair = |at: usize| matches!(characters[at..], [('\r', _), ('\n', _), ..]);
    let newline = match characters.iter().position(|it| matches!(it.0, '\r' | '\n')) {
        Some(at) if is_pair(at) => "\r\n".to_owned(),
        first => first.map_or('\n', |at| characters[at].0).to_string(),
    };
    let (mut edited, mut copied, mut read, mut offset, mut next) = (Vec::new(), 0, mark, 0, 0);
    for (place, text) in insertions {
        while let Some((character, length)) = characters.get(next).filter(|_| offset < *place) {
            offset += if is_pair(next) {
                0
            } else {
                character.len_utf8()
            };
            (read, next) = ((read + length).min(bytes.len()), next + 1);
        }
        edited.extend([&bytes[copied..read], &encode(&text.replace('\n', &newline))].concat());
        copied = read;
    }
    [&edited, &bytes[copied..]].concat()
}

/// A program starts with an ASCII character, which in UTF-16 has a zero byte.
fn guess(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [1..=127, 0, ..] => UTF_16LE,
        [0, 1..=127, ..] => UTF_16BE,
        _ => UTF_8,
    }
}

/// Falls back byte by byte, so that one Latin-1 comment does not garble the `∀` of an annotation.
fn utf8_or_latin1(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text
}

#[cfg(test)]
mod tests {
    use super::{decode, insert};

    #[test]
    fn utf16_is_read_with_and_without_its_mark() {
        for text in ["\u{feff}a ∀\r\nb", "a ∀\r\nb"] {
            for order in [u16::to_le_bytes, u16::to_be_bytes] {
                let bytes: Vec<u8> = text.encode_utf16().flat_map(order).collect();
                assert_eq!(decode(&bytes), "a ∀\nb");
            }
        }
    }

    #[test]
    fn an_insertion_keeps_the_encoding_and_the_line_ends() {
        let at = |before: &str| [(before.len(), "x\n".to_owned())];
        assert_eq!(
            insert(b"\xef\xbb\xbf\xe9\xe2\x88\x80\r\nb\r\n", &at("é∀\n")),
            b"\xef\xbb\xbf\xe9\xe2\x88\x80\r\nx\r\nb\r\n"
        );
        assert_eq!(insert(b"a\rb", &at("a")), b"ax\r\rb");
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            let utf16 = |text: &str| text.encode_utf16().flat_map(order).collect::<Vec<u8>>();
            assert_eq!(
                insert(&utf16("\u{feff}𝔾\r\nb"), &at("𝔾\nb")),
                utf16("\u{feff}𝔾\r\nbx\r\n")
            );
        }
    }

    #[test]
    fn latin1_may_stand_beside_utf8() {
        assert_eq!(
            decode(b"\xef\xbb\xbf// caf\xe9\r\xe2\x88\x80\r\n\x93"),
            "// café\n∀\n“"
        );
    }
}
