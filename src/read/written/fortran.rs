//! Fortran's formats, such as `(16I5)` and `(3(1X,1PE16.8))`, and the fields that they cut from lines.

use itertools::Itertools;
use num_traits::Zero;

use crate::arith::Rational;
use crate::arith::decimal::power_of_ten;
use crate::arith::number::parse_number;
use crate::error::excerpt;
use crate::read::fault::{Expected, Fault, Place, Result};
use crate::read::ledger::Ledger;

/// In a format whose repeats are written out.
const MOST_EDITS: usize = 1 << 16;
const LONGEST_FORMAT: usize = 200;

#[derive(Clone, Copy)]
enum Edit {
    Number {
        width: usize,
        decimals: usize,
    },
    /// `nX` and `TRn`.
    Skip(usize),
    /// `Tn`, counted from zero.
    Column(usize),
    /// `kP`, which holds until the next.
    Scale(i8),
    NextLine,
}

pub struct FortranFormat {
    /// The last is `NextLine`.
    edits: Vec<Edit>,
    /// Where it starts again when it is used up: at its last group, or else at its start.
    restart: usize,
}

pub struct FortranField<'a> {
    pub text: &'a str,
    pub place: Place,
    decimals: usize,
    scale: i8,
}

/// The formats on a line, up to the first that is malformed.
pub fn formats(line: &str) -> Vec<FortranFormat> {
    let text: String = line.to_uppercase().chars().filter(|c| !c.is_whitespace()).take(LONGEST_FORMAT).collect();
    let (mut rest, mut formats) = (text.as_str(), Vec::new());
    while let Some((_, inside)) = rest.split_once('(') {
        rest = inside;
        let Some(mut format) = group(&mut rest) else { break };
        if !format.edits[format.restart..].iter().any(|edit| matches!(edit, Edit::Number { .. })) {
            break;
        }
        format.edits.push(Edit::NextLine);
        formats.push(format);
    }
    formats
}

/// Takes edits up to the closing bracket, and that too.
fn group(rest: &mut &str) -> Option<FortranFormat> {
    let mut format = FortranFormat { edits: Vec::new(), restart: 0 };
    while !eat(rest, &[")"]) {
        // Commas only separate, and the others matter only for writing.
        if eat(rest, &[",", ":", "SP", "SS", "S", "BN"]) {
            continue;
        }
        let sign = if eat(rest, &["-"]) { -1 } else { 1 };
        eat(rest, &["+"]);
        let count = number(rest).unwrap_or(1);
        let (edits, repeats) = if eat(rest, &["P"]) {
            (vec![Edit::Scale(sign * i8::try_from(count).ok()?)], 1)
        } else if eat(rest, &["("]) {
            format.restart = format.edits.len();
            (group(rest)?.edits, count)
        } else {
            (vec![edit(rest)?], count)
        };
        if format.edits.len() + edits.len() * repeats > MOST_EDITS {
            return None;
        }
        format.edits.extend(edits.repeat(repeats));
    }
    Some(format)
}

fn edit(rest: &mut &str) -> Option<Edit> {
    if eat(rest, &["X"]) {
        Some(Edit::Skip(1))
    } else if eat(rest, &["/"]) {
        Some(Edit::NextLine)
    } else if eat(rest, &["TR"]) {
        number(rest).map(Edit::Skip)
    } else if eat(rest, &["T"]) {
        number(rest)?.checked_sub(1).map(Edit::Column)
    } else {
        let is_whole = rest.starts_with('I');
        eat(rest, &["I", "ES", "EN", "E", "D", "F", "G"]).then_some(())?;
        let width = number(rest).filter(|&width| width > 0)?;
        let decimals = if eat(rest, &["."]) { number(rest)? } else { 0 };
        if eat(rest, &["E"]) {
            number(rest)?;
        }
        Some(Edit::Number { width, decimals: if is_whole { 0 } else { decimals } })
    }
}

fn eat(rest: &mut &str, spellings: &[&str]) -> bool {
    let after = spellings.iter().find_map(|spelling| rest.strip_prefix(spelling));
    *rest = after.unwrap_or(rest);
    after.is_some()
}

fn number(rest: &mut &str) -> Option<usize> {
    let (digits, after) = rest.split_at(rest.find(|c: char| !c.is_ascii_digit())?);
    let number: u16 = digits.parse().ok()?;
    *rest = after;
    Some(number.into())
}

impl FortranFormat {
    /// The next `count` fields. They are entered in the ledger.
    pub fn take<'a>(
        &self,
        count: usize,
        lines: &mut impl Iterator<Item = (usize, &'a str)>,
        ledger: &mut Ledger,
    ) -> Result<Vec<FortranField<'a>>> {
        let mut edits = self.edits.iter().chain(self.edits[self.restart..].iter().cycle());
        let (mut taken, mut scale) = (Vec::new(), 0);
        while taken.len() < count {
            let (mut slots, mut column) = (Vec::new(), 0);
            while taken.len() + slots.len() < count {
                match edits.next() {
                    Some(&Edit::Number { width, decimals }) => {
                        slots.push((column..column + width, decimals, scale));
                        column += width;
                    }
                    Some(&Edit::Skip(width)) => column += width,
                    Some(&Edit::Column(next)) => column = next,
                    Some(&Edit::Scale(next)) => scale = next,
                    Some(Edit::NextLine) if slots.is_empty() => column = 0,
                    Some(Edit::NextLine) | None => break,
                }
            }
            let next = lines.find(|(_, line)| !line.trim().is_empty());
            let (number, line) = next.ok_or(Fault::EndsEarly { found: taken.len(), declared: count })?;
            let (place, on_line) = (Place::Line(number), slots.len());
            // Fields may touch. But SciPy writes narrower ones than it declares, so blanks count where they can.
            let words = line.split_whitespace().take(on_line + 1).collect_vec();
            for (k, (columns, decimals, scale)) in slots.into_iter().enumerate() {
                let cut = line.get(columns.start..columns.end.min(line.len())).unwrap_or_default();
                let text = if words.len() == on_line { words[k] } else { cut.trim() };
                if text.is_empty() {
                    return Err(Fault::Expected(Expected::Fields(on_line)).at(place));
                }
                ledger.understand(text);
                taken.push(FortranField { text, place, decimals, scale });
            }
        }
        Ok(taken)
    }
}

impl FortranField<'_> {
    pub fn value(&self) -> Result<Rational> {
        let mut text = self.text.replace(' ', "");
        // Fortran drops the E before an exponent of three digits.
        if let Some(sign) = text.rfind(['+', '-']).filter(|&sign| text[..sign].ends_with(|c: char| c.is_ascii_digit()))
        {
            text.insert(sign, 'E');
        }
        let value = parse_number(&text).map_err(|cause| Fault::BadNumber(cause).at(self.place))?;
        if self.decimals > 0 && !text.contains('.') && !value.is_zero() {
            return Err(Fault::ImpliedPoint(excerpt(self.text)).at(self.place));
        }
        // The scale applies only to a field without an exponent.
        Ok(if text.contains(char::is_alphabetic) { value } else { value / power_of_ten(self.scale.into()) })
    }
}
