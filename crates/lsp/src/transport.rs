//! Messages from and to the streams.
//!
//! `lsp-server`'s own reader gives up at the first malformed message, and allocates whatever length
//! a header claims.

use std::{
    io::{self, BufRead, BufReader, Read, Write},
    sync::mpsc::Sender,
    thread,
};

use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};

use crate::server::Event;

const LONGEST_HEADER: u64 = 4096;

/// Something that arrived in place of a message.
pub(crate) struct Malformed {
    id: Value,
    code: ErrorCode,
    reason: String,
}

impl Malformed {
    /// Answers it. A [`Message`] cannot, as the id may be null.
    pub(crate) fn answer(&self, output: &mut impl Write) -> io::Result<()> {
        let error = json!({ "code": self.code as i32, "message": self.reason });
        let body = json!({ "jsonrpc": "2.0", "id": self.id, "error": error }).to_string();
        write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
        output.flush()
    }
}

/// Reads on a thread of its own, so a client that writes without reading never blocks on us.
pub(crate) fn read_in_background(
    input: impl Read + Send + 'static,
    events: Sender<Event>,
) -> io::Result<()> {
    let read_all = move || {
        let mut input = BufReader::new(input);
        let ending = loop {
            match read_body(&mut input) {
                Ok(Some(body)) => {
                    _ = events.send(parse(&body).map_or_else(Event::Malformed, Event::Message))
                }
                Ok(None) => break Ok(()),
                Err(error) => break Err(error),
            }
        };
        let _ = events.send(Event::InputEnded(ending));
    };
    thread::Builder::new().name("input".into()).spawn(read_all).map(drop)
}

/// Without a length there is no telling where the next message starts, so that alone is fatal.
fn read_body(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let mut length = None;
    let mut has_header = false;
    loop {
        let mut line = Vec::new();
        if input.take(LONGEST_HEADER).read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        match String::from_utf8_lossy(&line).trim() {
            "" if has_header => break,
            "" => {}
            header => {
                has_header = true;
                if let Some((name, value)) = header.split_once(':')
                    && name.eq_ignore_ascii_case("Content-Length")
                {
                    length = value.trim().parse::<u64>().ok();
                }
            }
        }
    }
    let length =
        length.ok_or_else(|| io::Error::other("a message has no valid `Content-Length` header"))?;
    let mut body = Vec::new();
    Ok((input.take(length).read_to_end(&mut body)? as u64 == length).then_some(body))
}

fn parse(body: &[u8]) -> Result<Message, Malformed> {
    let value = serde_json::from_slice(body)
        .or_else(|_| serde_json::from_slice(&without_lone_surrogates(body)));
    let value: Value = value.map_err(|error| Malformed {
        id: Value::Null,
        code: ErrorCode::ParseError,
        reason: format!("the message is not JSON: {error}"),
    })?;
    let id = value.get("id").cloned();
    let message = match (&id, value.get("method")) {
        _ if !value.is_object() => Err(serde::de::Error::custom("it is not an object")),
        (Some(_), Some(_)) => serde_json::from_value(value).map(Message::Request),
        (None, Some(_)) => serde_json::from_value(value).map(Message::Notification),
        (_, None) => serde_json::from_value(value).map(Message::Response),
    };
    message.map_err(|error| Malformed {
        id: id.filter(|id| id.is_number() || id.is_string()).unwrap_or_default(),
        code: ErrorCode::InvalidRequest,
        reason: format!("the message is no request, notification or response: {error}"),
    })
}

/// An editor that holds text as UTF-16 can send half a pair, which no Rust string holds. The
/// replacement character is as long, so the edit applies and later positions still fit.
fn without_lone_surrogates(body: &[u8]) -> Vec<u8> {
    const ESCAPE_BYTES: usize = r"\uD800".len();
    let unit_at = |index: usize| {
        let digits = body.get(index..index + ESCAPE_BYTES)?.strip_prefix(br"\u")?;
        u16::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()
    };
    let mut mended = body.to_vec();
    let mut index = 0;
    while index < body.len() {
        index += match (unit_at(index), unit_at(index + ESCAPE_BYTES)) {
            (Some(0xD800..0xDC00), Some(0xDC00..0xE000)) => 2 * ESCAPE_BYTES,
            (Some(0xD800..0xE000), _) => {
                mended[index..index + ESCAPE_BYTES].copy_from_slice(br"\uFFFD");
                ESCAPE_BYTES
            }
            _ if body[index] == b'\\' => 2,
            _ => 1,
        };
    }
    mended
}
