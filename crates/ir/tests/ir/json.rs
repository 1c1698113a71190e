//! Writing and reading JSON.

use std::io;

use catalyst_ir::*;

use crate::sample::*;

#[track_caller]
fn refuses(original: &str, damaged: &str, expected: &str) {
    let json = sample().to_json();
    assert!(json.contains(original), "the sample lacks {original}");
    let message = Module::from_json(&json.replacen(original, damaged, 1)).unwrap_err().to_string();
    assert!(message.contains(expected), "{message}");
}

/// Users have stored files like this one. It may be joined by snapshots of later versions, but must
/// never change.
#[test]
fn version_1_stays_readable() {
    let stored = include_str!("snapshots/version_1.json");
    assert_eq!(Module::from_json(stored), Ok(sample()));
    assert_eq!(sample().to_json(), stored.trim_end());
}

#[test]
fn reads_a_file_as_an_editor_saves_it() {
    assert_eq!(Module::from_json(&format!("\u{feff}{}\r\n", sample().to_json())), Ok(sample()));
}

#[test]
fn keeps_the_target_and_a_long_length() {
    let mut module = Module::new(Target::Bits32);
    let ty = Type::new("many", 0, 1, TypeKind::Array { element: Type::void(), length: u64::MAX });
    module.globals.push(global("many", ty, Initializer::Zero));
    assert!(module.to_json().contains(r#""length":"18446744073709551615""#));
    assert_eq!(Module::from_json(&module.to_json()), Ok(module));
}

#[test]
fn writes_what_to_json_gives_and_reports_a_failed_write() {
    let mut bytes = Vec::new();
    sample().write_json(&mut bytes).unwrap();
    assert_eq!(bytes, sample().to_json().into_bytes());
    assert_eq!(sample().write_json(&mut [0; 16][..]).unwrap_err().kind(), io::ErrorKind::WriteZero);
}

#[test]
fn a_function_does_not_depend_on_the_others() {
    let last_function = |module: &Module| {
        let document: serde_json::Value = serde_json::from_str(&module.to_json()).unwrap();
        document["functions"].as_array().unwrap().last().cloned()
    };
    let mut alone = Module::new(Target::Bits64);
    alone.functions.extend(sample().functions.pop());
    assert_eq!(last_function(&alone), last_function(&sample()));
}

#[test]
fn names_a_newer_version_whatever_else_it_holds() {
    assert_eq!(Module::from_json(r#"{"novelty":[],"version":7}"#), Err(ReadError::NewerVersion(7)));
    refuses(
        r#""version":1"#,
        r#""version":2"#,
        "has version 2, but this Catalyst reads only up to version 1",
    );
    refuses(r#""version":1"#, r#""version":0"#, "there is no version 0");
    refuses(r#""version":1,"#, "", "missing field `version`");
}

#[test]
fn gives_the_place_of_damage() {
    refuses(r#""pointer_bits":64"#, r#""pointer_bits":x"#, "at line 1 column 29");
    refuses(r#""pointer_bits":64"#, r#""pointer_bits":16"#, "`pointer_bits` is 16");
    refuses(r#""pointee""#, r#""pointe""#, "unknown field `pointe`");
    refuses(
        r#""element":"Point""#,
        r#""element":"[2]Point""#,
        "in type `[2]Point`, the type `[2]Point` is not defined",
    );
    refuses(r#""name":"Token""#, r#""name":"Point""#, "in type `Point`, it is defined twice");
    refuses(r#"{"float":{"bits":64}}"#, r#"{"float":{"bits":16}}"#, "no float of 16 bits");
    refuses(r#""length":"2""#, r#""length":"-2""#, "\"-2\" is no length");
    refuses(r#""tag":"u8""#, r#""tag":"u08""#, "no integer type `u08`");
    refuses(
        r#""value":"2""#,
        r#""value":"2147483648""#,
        "in function `everything`, in bb0, \"2147483648\" is no `i32`",
    );
    refuses(r#""type":"u128""#, r#""type":"u64""#, "is no `u64`");
    refuses("0x7fc00001", "0x7fc001", "8 hexadecimal digits");
    refuses("ff00", "ff0", "two hexadecimal digits");
    refuses(
        r#""bases":["Named"]"#,
        r#""bases":[]"#,
        "in vtable `Point:Shape`, `bases` and `base_vtables` differ",
    );
    refuses(
        r#""parts":2"#,
        r#""parts":9999999999"#,
        "in global `points`, its initializer ends early",
    );
    refuses(r#""parts":2"#, r#""parts":1"#, "goes on after its end");
    refuses(r#"{"error":"Eof"}"#, r#"{"local":0}"#, "a local stands where a constant must");
    refuses(r#""function":"main""#, r#""function":"everything""#, "`everything` has two origins");
    refuses(
        r#"{"goto":0}"#,
        r#"{"goto":9}"#,
        "invalid IR in function `everything`, bb5, terminator",
    );
}

#[test]
fn refuses_every_prefix_and_endless_nesting() {
    let json = sample().to_json();
    for (end, _) in json.char_indices().step_by(7) {
        assert!(matches!(Module::from_json(&json[..end]), Err(ReadError::Malformed(_))));
    }
    assert!(Module::from_json(&format!(r#"{{"types":{}"#, "[".repeat(1_000_000))).is_err());
}

#[test]
fn a_changed_digit_is_refused_or_survives_a_round_trip() {
    let json = sample().to_json();
    let mut accepted = 0;
    for (at, _) in json.match_indices(|character: char| character.is_ascii_digit()) {
        for number in ["0", "3", "4294967295", "18446744073709551615"] {
            if let Ok(module) =
                Module::from_json(&format!("{}{number}{}", &json[..at], &json[at + 1..]))
            {
                assert!(module.to_string().starts_with("target"));
                assert_eq!(Module::from_json(&module.to_json()), Ok(module));
                accepted += 1;
            }
        }
    }
    assert!(accepted > 100);
}
