//! Git's conflict markers.

/// Whether `result` has more conflict markers than the two `sides` together, which may hold such
/// text themselves.
pub(crate) fn are_in(result: &str, sides: [&str; 2]) -> bool {
    let [mine, theirs] = sides.map(counts);
    counts(result).into_iter().enumerate().any(|(at, count)| count > mine[at] + theirs[at])
}

/// How often `text` has each kind of marker.
fn counts(text: &str) -> [usize; 3] {
    let dividers = text.lines().filter(|line| ["=======", "|||||||"].contains(&line.trim_end()));
    [text.matches("<<<<<<<").count(), text.matches(">>>>>>>").count(), dividers.count()]
}

/// `text` with mine taken in every hunk, and with theirs. There is none unless it has Git's markers,
/// and they can be read in only one way.
pub(crate) fn resolved(text: &str) -> Option<[String; 2]> {
    #[derive(Clone, Copy, PartialEq)]
    enum Part {
        Common,
        Mine,
        Base,
        Theirs,
    }
    let mut part = Part::Common;
    let mut sides = [String::new(), String::new()];
    let mut has_hunk = false;
    for line in text.trim_start_matches('\u{feff}').split_inclusive('\n') {
        let marker = line.split_whitespace().next().filter(|word| line.starts_with(word));
        part = match (marker, part) {
            (Some("<<<<<<<"), Part::Common) => Part::Mine,
            (Some("|||||||"), Part::Mine) => Part::Base,
            (Some("======="), Part::Mine | Part::Base) => Part::Theirs,
            (Some(">>>>>>>"), Part::Theirs) => Part::Common,
            (Some("<<<<<<<" | ">>>>>>>"), _) | (Some("======="), Part::Theirs) => return None,
            _ => {
                for (side, own) in sides.iter_mut().zip([Part::Mine, Part::Theirs]) {
                    side.extend((part == own || part == Part::Common).then_some(line));
                }
                continue;
            }
        };
        has_hunk = true;
    }
    (has_hunk && part == Part::Common).then_some(sides)
}
