//! The names of variables, primitives, rules, tags and isolation types. Each text is stored once,
//! so names are cheap to copy and compare.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{LazyLock, Mutex, PoisonError};

use rustc_hash::FxHashMap;

/// A name. It is copied and compared as a pointer, and its text is never freed.
///
/// Its order and hash depend on the text alone, so no result depends on which thread met it first.
#[derive(Clone, Copy)]
pub struct Name(&'static Entry);

struct Entry {
    text: &'static str,
    hash: u64,
    index: u32,
}

impl Entry {
    const fn new(text: &'static str, index: u32) -> Self {
        // FNV-1a, which can run at compile time.
        let (mut hash, mut at) = (0xcbf2_9ce4_8422_2325_u64, 0);
        while at < text.len() {
            hash = (hash ^ text.as_bytes()[at] as u64).wrapping_mul(0x0100_0000_01b3);
            at += 1;
        }
        Self { text, hash, index }
    }
}

const LETTERS: usize = 26;

/// `a` to `z` and `_`, which need no lock.
static SHORT: [Entry; LETTERS + 1] = {
    let mut entries = [const { Entry::new("", 0) }; LETTERS + 1];
    let (mut rest, mut at) = ("abcdefghijklmnopqrstuvwxyz_", 0);
    while at <= LETTERS {
        let (letter, more) = rest.split_at(1);
        entries[at] = Entry::new(letter, at as u32);
        (rest, at) = (more, at + 1);
    }
    entries
};

static INTERNED: LazyLock<Mutex<FxHashMap<&'static str, Name>>> = LazyLock::new(Mutex::default);

impl Name {
    /// `_`, the binder of `a; b`. It binds but cannot be used.
    pub const WILDCARD: Self = Self(&SHORT[LETTERS]);

    /// The name with this text.
    pub fn new(text: &str) -> Self {
        match text.as_bytes() {
            [letter @ b'a'..=b'z'] => return Self(&SHORT[usize::from(letter - b'a')]),
            b"_" => return Self::WILDCARD,
            _ => {}
        }
        let mut interned = INTERNED.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&name) = interned.get(text) {
            return name;
        }
        let index = (SHORT.len() + interned.len()) as u32;
        let name = Self(Box::leak(Box::new(Entry::new(Box::leak(text.into()), index))));
        interned.insert(name.as_str(), name);
        name
    }

    /// The `n`th of `a`, `b`, … `z`, `z0`, `z1`, …, counting from 0.
    pub fn nth(n: usize) -> Self {
        static NEXT: LazyLock<Vec<Name>> =
            LazyLock::new(|| (0..256).map(|n| Name::new(&format!("z{n}"))).collect());
        match n.checked_sub(LETTERS) {
            None => Self(&SHORT[n]),
            Some(n) => NEXT.get(n).copied().unwrap_or_else(|| Self::new(&format!("z{n}"))),
        }
    }

    /// The name's text.
    pub fn as_str(self) -> &'static str {
        self.0.text
    }

    /// The order of interning. It varies between runs, so it may only affect speed.
    pub(crate) fn index(self) -> u32 {
        self.0.index
    }

    pub(crate) fn digest(self) -> u64 {
        self.0.hash
    }
}

impl From<&str> for Name {
    fn from(text: &str) -> Self {
        Self::new(text)
    }
}

impl PartialEq for Name {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Name {}

impl Ord for Name {
    fn cmp(&self, other: &Self) -> Ordering {
        self.as_str().cmp(other.as_str())
    }
}

impl PartialOrd for Name {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Name {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.digest());
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
