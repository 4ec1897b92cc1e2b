//! Reads the editor's messages. One that cannot be read is answered with an error, and the next is awaited.

use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};
use std::io::{self, BufRead, Read, Write};

/// A message, or else the response that says what is wrong with it.
pub type Incoming = Result<Message, Value>;

/// `None` at the end of the input.
pub fn read(input: &mut impl BufRead) -> Option<Incoming> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        input
            .read_until(b'\n', &mut line)
            .ok()
            .filter(|read| *read > 0)?;
        // After a wrong length, the rest of a message stands before the next header.
        let line = String::from_utf8_lossy(&line).to_lowercase();
        match (line.rsplit_once("content-length:"), length) {
            (Some((_, number)), _) => length = number.trim().parse::<u64>().ok(),
            (None, Some(length)) if line.trim().is_empty() => {
                let mut body = Vec::new();
                input.take(length).read_to_end(&mut body).ok()?;
                return Some(parse(&without_lone_surrogates(&String::from_utf8_lossy(
                    &body,
                ))));
            }
            _ => {}
        }
    }
}

fn parse(text: &str) -> Incoming {
    let refusal = |id: &Value, code: ErrorCode, why: String| json!({"jsonrpc": "2.0", "id": id, "error": {"code": code as i32, "message": why}});
    let value: Value = serde_json::from_str(text)
        .map_err(|why| refusal(&Value::Null, ErrorCode::ParseError, why.to_string()))?;
    let id = value["id"].clone();
    serde_json::from_value(value).map_err(|_| {
        refusal(
            &id,
            ErrorCode::InvalidRequest,
            "this is no message of JSON-RPC".into(),
        )
    })
}

/// An editor's text can hold half of a UTF-16 pair, which Rust's cannot. It becomes U+FFFD, which is as wide.
fn without_lone_surrogates(json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let (mut mended, mut rest) = (String::new(), json);
    while let Some(at) = rest.find('\\') {
        let escape = &rest[at..];
        let (length, is_lone) = match (unit(escape), escape.get(6..).and_then(unit)) {
            (Some(0xD800..0xDC00), Some(0xDC00..0xE000)) => (12, false),
            (Some(0xD800..0xE000), _) => (6, true),
            _ => (escape.chars().take(2).map(char::len_utf8).sum(), false),
        };
        mended += &rest[..at];
        mended += if is_lone {
            "\u{fffd}"
        } else {
            &escape[..length]
        };
        rest = &escape[length..];
    }
    mended + rest
}

pub fn write(message: &Value) {
    let (body, mut output) = (message.to_string(), io::stdout().lock());
    // Writing fails only if the editor has gone, and then the input ends too.
    let _ = write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())
        .and_then(|()| output.flush());
}

pub fn notify(method: &str, params: Value) {
    write(&json!({"jsonrpc": "2.0", "method": method, "params": params}));
}

pub fn request(id: &str, method: &str, params: Value) {
    write(&json!({"jsonrpc": "2.0", "id": id, "method": method, "params": params}));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_lone_surrogates_are_replaced() {
        assert_eq!(
            without_lone_surrogates(r#""\ud835\udd3e \\ud800 \ud800x\udc00\n\é"#),
            "\"\\ud835\\udd3e \\\\ud800 \u{fffd}x\u{fffd}\\n\\é"
        );
    }
}
