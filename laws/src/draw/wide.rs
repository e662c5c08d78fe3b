//! Unusual values, drawn from wide families so that no list has to foresee the one that matters.

use std::ops::RangeInclusive;

use revcheck_harness::Choices;

use super::words;
use crate::step::Value;

/// Characters of one UTF-16 unit: Latin, Greek, Cyrillic, Hebrew, Arabic, Devanagari, Thai, symbols,
/// kana, ideographs and full-width forms.
const SCRIPTS: [RangeInclusive<char>; 12] = [
    '\u{A1}'..='\u{FF}',
    '\u{100}'..='\u{17F}',
    'Α'..='Ρ',
    'А'..='я',
    'א'..='ת',
    '\u{627}'..='\u{63A}',
    'अ'..='ह',
    'ก'..='ฮ',
    '\u{2010}'..='\u{2027}',
    'ぁ'..='ん',
    '\u{6000}'..='\u{7FFF}',
    '！'..='～',
];

/// Emoji, ideographs of two UTF-16 units, combining marks, and the joiner and selector of emoji.
const COMPOUND: [RangeInclusive<char>; 6] = [
    '\u{1F600}'..='\u{1F64F}',
    '\u{1F400}'..='\u{1F43F}',
    '\u{20000}'..='\u{200FF}',
    '\u{300}'..='\u{32F}',
    '\u{200D}'..='\u{200D}',
    '\u{FE0F}'..='\u{FE0F}',
];

const SPACES: [char; 12] =
    [' ', ' ', ' ', '\t', '\t', '\n', '\r', '\u{A0}', '\u{3000}', '\u{2028}', '\u{FEFF}', '\0'];

/// The properties that every object has in JavaScript or in Python.
const INHERITED: &str = "constructor toString valueOf hasOwnProperty __proto__ __class__ __dict__";

/// Words that mean something to a language, a format or a library's own records.
const RESERVED: &str = "true false null None nil undefined NaN Infinity yes no on off length size \
    keys items get set id _id key value type name data meta version clock actor time deleted \
    parent children prototype toJSON then self class default $ref $id @type ~0 ~1 . .. - * << \
    ======= --- %s {0}";

fn word(list: &str, choices: &mut Choices) -> String {
    list.split(' ').nth(choices.below(list.split(' ').count())).unwrap_or_default().into()
}

fn from_ranges(ranges: &[RangeInclusive<char>], choices: &mut Choices) -> char {
    let range = &ranges[choices.below(ranges.len())];
    let code = choices.between(*range.start() as usize, *range.end() as usize);
    char::from_u32(code as u32).unwrap_or('?')
}

/// White space, or any ASCII punctuation.
fn separator(choices: &mut Choices) -> char {
    match choices.chance(1, 2) {
        true => choices.one_of(SPACES),
        false => from_ranges(&['!'..='/', '!'..='/', ':'..='@', '['..='`', '{'..='~'], choices),
    }
}

/// Any character. Only if `may_be_compound` can it take two UTF-16 units or join its neighbour.
pub(super) fn character(may_be_compound: bool, choices: &mut Choices) -> char {
    match choices.below(if may_be_compound { 8 } else { 4 }) {
        0 => separator(choices),
        1 if choices.chance(1, 3) => from_ranges(&['0'..='9'], choices),
        1..4 => from_ranges(&SCRIPTS, choices),
        _ => from_ranges(&COMPOUND, choices),
    }
}

/// An integer of any size, often next to a power of two or of ten.
pub(crate) fn integer(most_bits: usize, choices: &mut Choices) -> i64 {
    let bits = match choices.chance(1, 2) {
        true => choices.one_of([7, 8, 15, 16, 24, 31, 32, 53, 63]).min(most_bits),
        false => choices.between(0, most_bits),
    };
    let power = 1_i128 << bits;
    let near = match choices.below(4) {
        0 => power - choices.below((power / 2) as usize) as i128,
        1 => 10_i128.pow(power.ilog10()),
        _ => power,
    };
    let size = (near + choices.one_of([0, -1, 1])).min((1 << most_bits) - 1) as i64;
    if choices.chance(1, 3) { -size } else { size }
}

fn float(choices: &mut Choices) -> f64 {
    let digits = choices.one_of([1, 2, 4, 9, 17, 17]);
    let mantissa = choices.between(1, 10_usize.pow(digits) - 1);
    let exponent = match choices.chance(1, 4) {
        true => choices.between(0, 620) as i64 - 315,
        false => choices.between(0, 12) as i64 - 6,
    };
    let sign = choices.one_of(["", "", "-"]);
    format!("{sign}0.{mantissa}e{exponent}").parse().unwrap_or(0.5)
}

/// A scalar of any type.
pub(super) fn scalar(choices: &mut Choices) -> Value {
    match choices.below(10) {
        0..2 => {
            [Value::Null, true.into(), false.into(), 0.into(), "".into()][choices.below(5)].clone()
        }
        2..4 => integer(63, choices).into(),
        4..6 => float(choices).into(),
        _ => string(choices).into(),
    }
}

/// A string that reads as a number, a date or a piece of JSON.
fn disguised(choices: &mut Choices) -> String {
    let n = choices.below(30);
    match choices.below(10) {
        0 | 1 => choices.one_of(["true", "false", "null"]).into(),
        2 => integer(63, choices).to_string(),
        3 => format!("{:?}", float(choices)),
        4 => format!("{}{n}", choices.one_of(["0", "+", "-", "0x", "1e", "."])),
        5 => format!("{n}{}", choices.one_of([".0", ".10", ":30", "n"])),
        6 => format!("20{n:02}-01-{:02}{}", n + 1, choices.one_of(["", "T12:00:00.000Z"])),
        7 => choices.one_of(["[]", "{}", "\"\"", "[1]", "{\"a\":1}", "\"a\""]).into(),
        _ => (n % 12).to_string(),
    }
}

/// A string that is unusual in one way.
pub(super) fn string(choices: &mut Choices) -> String {
    let stem = words::name(choices.below(26));
    match choices.below(16) {
        0..3 => disguised(choices),
        3..8 => {
            let mark = separator(choices).to_string().repeat(choices.one_of([1, 1, 1, 2, 3]));
            match choices.below(7) {
                0 | 1 => format!("{mark}{stem}"),
                2 | 3 => format!("{stem}{mark}"),
                4 | 5 => format!("{stem}{mark}{}", words::name(choices.below(26))),
                _ => mark,
            }
        }
        8..10 => (0..choices.between(1, 3)).map(|_| character(true, choices)).collect(),
        10 => {
            let largest = choices.weighted(&[(30, 8), (9, 12), (1, 16)]);
            let length = (1 << choices.between(largest / 2, largest)) + choices.below(4) - 1;
            "x".repeat(length - 1) + &stem
        }
        11 => format!("{}{stem}", "x".repeat(choices.between(8, 300))),
        12 => word(INHERITED, choices),
        // Unicode's normal forms change a letter with a combining accent, a ligature and a sign.
        13 => match choices.below(6) {
            0 => String::new(),
            1 => choices.one_of(["é", "Twin", "ß", "İ", "ﬁ", "\u{212B}"]).into(),
            _ => format!(
                "{}{}",
                choices.one_of(['a', 'e', 'o', 'u']),
                from_ranges(&['\u{300}'..='\u{303}'], choices)
            ),
        },
        _ => word(RESERVED, choices),
    }
}

/// A scalar that a careless comparison or conversion takes for `value`.
pub(super) fn neighbour(value: &Value, choices: &mut Choices) -> Value {
    match (value, choices.below(6)) {
        (Value::Str(text), 0) if text.contains('é') => text.replace('é', "e\u{301}").into(),
        (Value::Str(text), 0 | 1) if text.to_uppercase() != **text => text.to_uppercase().into(),
        (Value::Str(text), 0 | 1) => text.to_lowercase().into(),
        (Value::Str(text), 2) => format!("{text}{}", choices.one_of(SPACES)).into(),
        (Value::Str(text), 3) => format!("{}{text}", choices.one_of([' ', '0', '\t'])).into(),
        (Value::Str(text), 4) => text.parse().unwrap_or_else(|_| format!("{text} ").into()),
        (Value::Str(text), _) => format!("{text}{}", words::character(choices.below(26))).into(),
        (Value::Int(n @ 0..=1), 0..4) => (*n == 1).into(),
        (Value::Int(n), 0) => n.saturating_neg().into(),
        (Value::Int(n), 1) => (*n as f64 + choices.one_of([0.5, 1e-9])).into(),
        (Value::Int(n), 2 | 3) => n.saturating_add(choices.one_of([1, -1, 1 << 32])).into(),
        (Value::Float(x), 0..3) => x.next_up().into(),
        (Value::Float(x), 3 | 4) => (x * (1.0 + choices.one_of([1e-7, 1e-11]))).into(),
        (Value::Bool(truth), 0..4) => Value::Int((*truth).into()),
        (Value::Null, 0..3) => [false.into(), 0.into(), Value::from("")][choices.below(3)].clone(),
        _ => value.to_string().into(),
    }
}
