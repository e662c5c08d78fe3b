//! Splits text into tokens. The parser reads them, and the calculus asks [`is_name`] whether the
//! name of an added primitive or isolation type could be written in a program.

use std::borrow::Cow;
use std::ops::Range;

use logos::Logos;
use unicode_normalization::UnicodeNormalization;

/// What a token is. Characters that typesetting puts in place of ASCII lex like the original.
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(extras = Position)]
pub(super) enum Kind {
    /// A variable or a primitive. The callback also finds the keywords.
    #[regex(r"[A-Za-z_]|[^\x00-\x7F]", word, priority = 0)]
    Word,
    Let,
    In,
    If,
    Then,
    Else,
    Ref,
    Fork,
    Join,
    Unit,
    True,
    False,
    #[regex("[0-9]", |lexer| bump_while(lexer, |c| c.is_ascii_digit() || is_invisible(c)))]
    Digits,
    #[regex("@[lr][0-9]+")]
    Identifier,

    #[regex(r"[\\λ𝛌𝜆𝝀𝝺𝞴]", priority = 2)]
    Lambda,
    #[token(".")]
    Dot,
    #[regex("->|=>|[→↦]", priority = 3)]
    Arrow,
    #[token("=")]
    Equals,
    #[regex(":=|≔", priority = 3)]
    Assign,
    #[token(";")]
    Semicolon,
    #[token("?")]
    Question,
    #[token(":")]
    Colon,
    #[token("!")]
    Bang,
    #[regex("[•∙]", priority = 2)]
    Bullet,
    #[token("+")]
    Plus,
    #[regex("[-−]", priority = 2)]
    Minus,
    #[regex("[*×∗]", priority = 2)]
    Times,
    #[token("==")]
    Same,
    #[token("<")]
    Less,
    #[token(",")]
    Comma,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[token("[")]
    OpenSquare,
    #[token("]")]
    CloseSquare,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[regex("[⟨〈]", priority = 2)]
    OpenAngle,
    #[regex("[⟩〉]", priority = 2)]
    CloseAngle,

    /// Not part of the language. Other languages' operators are kept whole, for their hints.
    #[regex(r"!=|<=|>=|<-|<>|&&|\|\||//|/\*|\(\*|[-+*]=|===")]
    Foreign,
    #[regex(r"[ \t\x0B\x0C]+")]
    #[token("#", |lexer| bump_while(lexer, |c| !matches!(c, '\n' | '\r')))]
    Blank,
    #[regex(r"[\n\r]")]
    LineEnd,
    End,
}

/// The reserved words.
pub(super) const KEYWORDS: [(&str, Kind); 11] = [
    ("let", Kind::Let),
    ("in", Kind::In),
    ("if", Kind::If),
    ("then", Kind::Then),
    ("else", Kind::Else),
    ("ref", Kind::Ref),
    ("rfork", Kind::Fork),
    ("rjoin", Kind::Join),
    ("unit", Kind::Unit),
    ("true", Kind::True),
    ("false", Kind::False),
];

pub(super) fn keyword(word: &str) -> Option<Kind> {
    KEYWORDS.iter().find(|(text, _)| *text == word).map(|(_, kind)| *kind)
}

/// Whether `text`, exactly as it is spelled, can name a variable, a primitive or an isolation type.
/// Keywords cannot, nor can `_`.
pub fn is_name(text: &str) -> bool {
    let token = Lexer::new(text).next();
    token.kind == Kind::Word && token.spelling() == text && text != "_"
}

/// Whether `'text` can be written as a tag. `'a'` cannot, since it is more likely a character.
pub(super) fn is_tag(text: &str) -> bool {
    (is_name(text) || keyword(text).is_some()) && !text.ends_with('\'')
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'t> {
    pub kind: Kind,
    pub text: &'t str,
    pub start: usize,
    /// The indentation of the token's line, in columns.
    pub indent: usize,
    pub starts_line: bool,
}

impl<'t> Token<'t> {
    pub fn span(&self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }

    /// The one spelling of all the texts that look like this token's.
    pub fn spelling(&self) -> Cow<'t, str> {
        spelling(self.text)
    }
}

/// Whether the lexer is between a `λ` and its dot.
#[derive(Clone, Copy, Default)]
pub(super) struct Position {
    among_binders: bool,
}

/// The tokens of a text, then `End` for ever. A clone looks ahead.
#[derive(Clone)]
pub(super) struct Lexer<'t> {
    tokens: logos::Lexer<'t, Kind>,
    indent: usize,
    /// Where the last token ended: the place to report a premature `End`.
    last_end: usize,
}

impl<'t> Lexer<'t> {
    pub fn new(text: &'t str) -> Self {
        Lexer { tokens: Kind::lexer(text), indent: 0, last_end: 0 }
    }

    pub fn next(&mut self) -> Token<'t> {
        let mut line_start = (self.last_end == 0).then_some(0);
        let (kind, span) = loop {
            match self.tokens.next() {
                Some(Ok(Kind::Blank)) => {}
                Some(Ok(Kind::LineEnd)) => line_start = Some(self.tokens.span().end),
                Some(kind) => break (kind.unwrap_or(Kind::Foreign), self.tokens.span()),
                None => {
                    line_start = None;
                    break (Kind::End, self.last_end..self.last_end);
                }
            }
        };
        let source = self.tokens.source();
        if let Some(start) = line_start {
            let columns = |c| if c == '\t' { 4 } else { usize::from(!is_invisible(c)) };
            self.indent = source[start..span.start].chars().map(columns).sum();
        }
        let among_binders = &mut self.tokens.extras.among_binders;
        *among_binders = kind == Kind::Lambda || (*among_binders && kind == Kind::Word);
        self.last_end = span.end;
        let (start, starts_line) = (span.start, line_start.is_some());
        Token { kind, text: &source[span], start, indent: self.indent, starts_line }
    }
}

fn bump_while(lexer: &mut logos::Lexer<'_, Kind>, wanted: impl Fn(char) -> bool) {
    let rest = lexer.remainder();
    lexer.bump(rest.find(|c| !wanted(c)).unwrap_or(rest.len()));
}

/// Lexes what starts with a letter, or with any character outside ASCII that is no symbol of ours.
fn word(lexer: &mut logos::Lexer<'_, Kind>) -> Kind {
    let first = lexer.slice();
    if first.starts_with(|c: char| c.is_whitespace() || is_invisible(c)) {
        return Kind::Blank;
    }
    if !first.starts_with(|c| c == '_' || unicode_ident::is_xid_start(c)) {
        return Kind::Foreign;
    }
    let is_lambda = |c| "λ𝛌𝜆𝝀𝝺𝞴".contains(c);
    bump_while(lexer, |c| continues_name(c) && (c.is_ascii() || !is_lambda(c)));
    if let Some(kind) = keyword(&spelling(lexer.slice())) {
        return kind;
    }
    // Greek words hold lambdas (`άλφα`), so one inside a word binds only as in `fλx. x`.
    let binds = lexer.remainder().starts_with(is_lambda)
        && !lexer.extras.among_binders
        && lexer.remainder().trim_start_matches(continues_name).trim_start().starts_with('.');
    if !binds {
        bump_while(lexer, continues_name);
    }
    Kind::Word
}

fn continues_name(c: char) -> bool {
    if c.is_ascii() {
        return c.is_ascii_alphanumeric() || matches!(c, '_' | '\'');
    }
    // Unicode lets names hold a middle dot, but here it stands for an operator.
    let letter = unicode_ident::is_xid_continue(c) && !matches!(c, '·' | '\u{387}');
    letter || matches!(c, '₀'..='₉') || is_prime(c) || is_invisible(c)
}

fn is_prime(c: char) -> bool {
    matches!(c, '′' | '’')
}

/// Characters without width: soft hyphen, zero-width spaces and joiners, direction marks, BOM.
fn is_invisible(c: char) -> bool {
    matches!(c, '\u{AD}' | '\u{200B}'..='\u{200F}' | '\u{2060}'..='\u{2064}' | '\u{FEFF}')
}

fn spelling(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        return Cow::Borrowed(text);
    }
    let visible = text.chars().filter(|&c| !is_invisible(c));
    Cow::Owned(visible.map(|c| if is_prime(c) { '\'' } else { c }).nfc().collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn kinds(text: &str) -> Vec<Kind> {
        let mut lexer = Lexer::new(text);
        std::iter::repeat_with(|| lexer.next().kind).take_while(|&kind| kind != Kind::End).collect()
    }

    /// Symbols share leading bytes with letters, which a generated automaton can get wrong.
    #[test]
    fn every_character_is_at_most_one_token_and_every_letter_is_a_word() {
        for c in (0..0x1_E000).filter_map(char::from_u32) {
            let text = c.to_string();
            let token = Lexer::new(&text).next();
            if c.is_whitespace() || is_invisible(c) || c == '#' {
                assert_eq!(token.kind, Kind::End, "{c:?}");
                continue;
            }
            assert_eq!(token.text, text);
            let letter = c == '_' || unicode_ident::is_xid_start(c);
            assert_eq!(
                matches!(token.kind, Kind::Word | Kind::Lambda),
                letter || c == '\\',
                "{c:?}"
            );
        }
    }

    #[test]
    fn a_lambda_inside_a_word_binds_only_before_a_dot_or_after_a_keyword() {
        use Kind::*;
        assert_eq!(kinds("άλφα"), [Word]);
        assert_eq!(kinds("λάλφα. άλφα"), [Lambda, Word, Dot, Word]);
        assert_eq!(kinds("fλx. x"), [Word, Lambda, Word, Dot, Word]);
        assert_eq!(kinds("inλ x y. x"), [In, Lambda, Word, Word, Dot, Word]);
    }
}
