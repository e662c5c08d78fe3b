//! The plain keys, elements and scalars that most histories use.

use std::sync::Arc;

use crate::step::Value;

/// The plain character number `n`: `a` to `z`, `A` to `Z`, and then ideographs.
pub(crate) fn character(n: usize) -> char {
    let code = match n as u32 {
        n @ 0..26 => 'a' as u32 + n,
        n @ 26..52 => 'A' as u32 + n - 26,
        n => 0x4E00 + n,
    };
    char::from_u32(code).unwrap_or('?')
}

/// The plain string number `n`: `a` to `z`, and then `a1` and so on.
pub(crate) fn name(n: usize) -> Arc<str> {
    match (character(n % 26), n / 26) {
        (letter, 0) => Arc::from(&*letter.encode_utf8(&mut [0; 4])),
        (letter, round) => format!("{letter}{round}").into(),
    }
}

/// The plain integer number `n`, from 1 up.
pub(crate) fn integer(n: usize) -> Value {
    Value::Int(n as i64 + 1)
}

/// The value that a series writes `n` steps before it writes the scalar `last`.
pub(crate) fn earlier(last: &Value, n: usize) -> Option<Value> {
    let stem = last.as_str().map_or_else(|| last.to_string(), String::from);
    last.is_scalar().then(|| format!("{stem}.{n}").into())
}
