//! The hints in error messages: what to write instead of something that was typed out of habit from
//! another language, or pasted from a paper.

use crate::lexer::keyword;
use revcheck_harness::text::quoted;

pub(super) const COMMENTS: &str = "a comment starts with `#` and runs to the end of its line";
pub(super) const RECURSION: &str =
    "to recurse, pass a function to itself, as in `let f = \\self n. self self n in f f 1`";
pub(super) const STATES: &str = "this is notation for states; a program is one expression";
pub(super) const TEX: &str = "write plain text rather than TeX, as in `\\x. rfork (rjoin x)`";
pub(super) const FUNCTIONS: &str = "write a function as `\\x. body`";
pub(super) const BINDINGS: &str = "bind a name with `let x = value in body`";

/// The characters of a name that count towards an edit distance, which takes quadratic time.
const COMPARED: usize = 32;

/// What to write for a symbol that cannot stand where it does.
pub(super) fn for_symbol(symbol: &str) -> Option<&'static str> {
    Some(match symbol {
        "=" => "write `:=` to assign to a location, or `==` to compare",
        "===" | "≡" => "write `==` to compare",
        "←" => "write `:=` to assign to a location",
        "<-" => "write `:=` to assign, or `< -` with a space to compare with a negative number",
        "+=" | "-=" | "*=" => "spell the update out, as in `x := !x + 1`",
        "·" | "⋅" | "\u{387}" => "write `•` or a space to apply a function, or `*` to multiply",
        "–" | "—" | "‐" | "‑" | "‒" => "this is a dash; write `-` to subtract",
        "\u{37E}" => "this is a Greek question mark; write `;`",
        ">" => "the comparisons are `==` and `<`: write `a > b` as `b < a`",
        "<=" | "≤" => {
            "the comparisons are `==` and `<`: write `a <= b` as `b < a ? false : true`"
        }
        ">=" | "≥" => {
            "the comparisons are `==` and `<`: write `a >= b` as `a < b ? false : true`"
        }
        "!=" | "<>" | "≠" => "write `a != b` as `a == b ? false : true`",
        "&&" | "&" | "∧" => "write `a && b` as `a ? b : false`",
        "||" | "∨" => "write `a || b` as `a ? true : b`",
        "/" | "%" | "^" | "÷" => "the operators on integers are `+`, `-`, `*`, `==` and `<`",
        "//" | "/*" | "(*" => COMMENTS,
        "{" | "}" | "[" | "]" => "group with round brackets, as in `rfork (x := 1; y := 2)`",
        "," => "there are no tuples: write `f a b` to pass two arguments, or `a; b` for a sequence",
        "\"" | "'" | "“" | "”" | "‘" | "’" => {
            "there are no strings or characters; use integers"
        }
        "`" => "leave out the Markdown backticks",
        "->" | "=>" | "→" | "|" => FUNCTIONS,
        "." => "a dot only follows a function's parameters, as in `\\x. body`",
        ":" => "write `:=` to assign; `:` only follows `?`, as in `c ? a : b`",
        "↦" | "⟨" | "⟩" | "⟦" | "⟧" => STATES,
        "@" => "names do not start with `@`",
        "\u{FFFD}" => "a character was lost when this text was converted; type it again",
        _ => return None,
    })
}

/// The same, for the symbols that mean something where tuples, lists and tags are allowed.
pub(super) fn for_symbol_in_data(symbol: &str) -> Option<&'static str> {
    Some(match symbol {
        "," => "a comma goes between the parts of a tuple `(a, b)` or a list `[a, b]`",
        "]" => "write a list as `[]`, `[a, b]` or `[first | rest]`",
        "'" => "there are no strings or characters; write a tagged value as `'none` or `'some(1)`",
        _ => return None,
    })
}

/// What to write for a `$`, which encloses TeX, applies a function in Haskell, and starts a name in
/// a shell. The text before and after it shows which was meant.
pub(super) fn for_dollar(before: &str, after: &str) -> &'static str {
    let line = after.lines().next().unwrap_or_default().trim_end();
    let starts_line = before.rsplit('\n').next().is_none_or(|start| start.trim().is_empty());
    let encloses = line.ends_with('$') || (starts_line && after.trim_end().ends_with('$'));
    if encloses || line.is_empty() || (starts_line && line.starts_with('\\')) {
        TEX
    } else if line.starts_with(|c: char| c.is_alphabetic() || c == '_') {
        "names do not start with `$`"
    } else {
        "there is no `$`: write `f $ a b` as `f (a b)`"
    }
}

/// What to write for an unbound name that is a keyword elsewhere, or one of ours in capitals.
pub(super) fn for_word(word: &str) -> Option<String> {
    let lower = word.to_lowercase();
    if keyword(&lower).is_some() {
        return Some(format!("keywords are in lower case: write `{lower}`"));
    }
    let hint = match lower.as_str() {
        "fork" | "spawn" | "async" => "write `rfork` to fork a revision",
        "join" | "await" | "wait" => "write `rjoin` to join a revision",
        "null" | "nil" | "none" | "void" | "skip" | "pass" => "write `unit` for no value",
        "lambda" | "fun" | "fn" | "func" | "function" | "def" => FUNCTIONS,
        "var" | "val" | "const" | "letrec" => BINDINGS,
        "new" | "alloc" => "write `ref value` to make a location",
        "get" | "deref" | "read" => "write `!x` to read a location",
        "set" | "write" => "write `x := value` to assign to a location",
        "versioned" => "write `ref value` to make a versioned location",
        "cumulative" => "write `ref[cumulative] 0` to make a cumulative location",
        "not" => "write `not a` as `a ? false : true`",
        "and" => "write `a and b` as `a ? b : false`",
        "or" => "write `a or b` as `a ? true : b`",
        "elif" | "elsif" | "elseif" => "write `else if`",
        "begin" | "end" | "fi" | "endif" | "do" | "done" => "group with round brackets",
        "return" | "print" => "a program's result is the value of its last expression",
        "while" | "for" => "there are no loops: pass a function to itself, as in `loop loop 10`",
        _ => return None,
    };
    Some(hint.into())
}

/// Whether a word after a backslash is more likely a TeX command than a parameter.
pub(super) fn is_tex_command(word: &str) -> bool {
    matches!(word, "lambda" | "ldotp" | "bullet" | "mathsf" | "textsf" | "rfork" | "rjoin" | "unit")
}

/// The first of the candidates that the fewest edits turn `word` into, and how many it takes.
pub(super) fn nearest<'c>(
    word: &str,
    candidates: impl IntoIterator<Item = &'c str>,
) -> Option<(&'c str, usize)> {
    let head = |name: &str| name.chars().take(COMPARED).collect::<String>().to_lowercase();
    let word = head(word);
    candidates
        .into_iter()
        .map(|candidate| (candidate, strsim::osa_distance(&word, &head(candidate))))
        .min_by_key(|&(_, edits)| edits)
}

/// Whether this many edits are few enough to be a typing mistake.
pub(super) fn is_slip(word: &str, edits: usize) -> bool {
    edits <= (word.chars().take(COMPARED).count() / 3).max(1)
}

/// "`a`, `b` and `c`".
pub(super) fn listed(names: &[&str]) -> String {
    let names: Vec<_> = names.iter().map(|name| quoted(name)).collect();
    match names.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => names.concat(),
    }
}
