//! Where text is shown, and lines that are broken to its width. No number is ever split.

use itertools::Itertools;
use unicode_width::UnicodeWidthStr;

#[derive(Clone, Copy, Debug)]
pub struct Screen {
    pub colour: bool,
    /// The columns of a terminal. A file or a pipe has no width.
    pub width: Option<usize>,
}

impl Screen {
    pub const PLAIN: Self = Self { colour: false, width: None };

    /// The text with each line that is too long continued on indented ones.
    pub fn wrapped(self, text: String) -> String {
        let Some(width) = self.width else { return text };
        let wrapped = |line: &str| {
            // A table has fitted its coloured lines, a caret points into a quoted one, and a command is there to be copied.
            let stays = line.contains('\x1b') || line.starts_with("  |") || line.contains(": verify ");
            if stays || line.width() <= width {
                return line.to_string();
            }
            let margin = " ".repeat(margin_of(line, width));
            let (first, rest) = first_line(line, width);
            let others = lines(rest, width.saturating_sub(margin.len())).into_iter().filter(|line| !line.is_empty());
            [first.to_string()].into_iter().chain(others.map(|line| format!("{margin}{line}"))).join("\n")
        };
        text.split('\n').map(wrapped).join("\n")
    }
}

/// A little to the right of where the line starts, or of the text that follows its label.
fn margin_of(line: &str, width: usize) -> usize {
    let indent = line.len() - line.trim_start_matches(' ').len();
    let after_label = line[indent..].find("  ").map(|gap| line.width() - line[indent + gap..].trim_start().width());
    after_label.filter(|&start| start < width / 4).unwrap_or(indent) + 2
}

/// One line at least. A line is longer than `width` only where it cannot be broken.
pub fn lines(text: &str, width: usize) -> Vec<&str> {
    let (mut lines, mut rest) = (Vec::new(), text);
    while lines.is_empty() || !rest.is_empty() {
        let line;
        (line, rest) = first_line(rest, width);
        lines.push(line);
    }
    lines
}

/// The first line, and all that is left.
fn first_line(text: &str, width: usize) -> (&str, &str) {
    let (mut used, mut best, indent) = (0, None::<(Break, usize)>, text.len() - text.trim_start().len());
    for (place, c) in text.char_indices() {
        if let Some(kind) = Break::between(&text[..place], &text[place..]).filter(|_| place > indent) {
            // A better kind of break is not worth more than half a line.
            let kind = if 2 * used < width { Break::InFormula } else { kind };
            best = best.max(Some((kind, place)));
        }
        used += unicode_width::UnicodeWidthChar::width(c).unwrap_or(0);
        if let Some((_, place)) = best.filter(|_| used > width) {
            return (text[..place].trim_end(), text[place..].trim_start());
        }
    }
    (text, "")
}

/// A place where a line may end. The later kinds are better.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Break {
    InFormula,
    /// Within `n = 6` or `[0.1, 0.2]`.
    InPhrase,
    BetweenWords,
}

impl Break {
    fn between(before: &str, after: &str) -> Option<Self> {
        const SIGNS: [char; 8] = ['=', '<', '>', '≤', '≥', '≈', '±', '−'];
        let Some(next) = after.strip_prefix(' ') else {
            return before.ends_with([',', ';', '*']).then_some(Self::InFormula);
        };
        let is_in_enclosure =
            before.rsplit(' ').next().is_some_and(|word| word.starts_with('[') && word.ends_with(','));
        let is_at_sign = before.ends_with(SIGNS) || next.starts_with(SIGNS);
        Some(if is_in_enclosure || is_at_sign { Self::InPhrase } else { Self::BetweenWords })
    }
}
