//! The code around a matrix in brackets. Only what is known to leave the entries as they are is passed.

use itertools::Itertools;

use super::scanner::Scanner;
use crate::error::excerpt;
use crate::read::fault::{Fault, Result};

const CONSTRUCTORS: [&str; 5] = ["array", "asarray", "matrix", "mat", "tensor"];
const NUMBER_TYPES: [&str; 10] =
    ["Float", "BigFloat", "Int", "UInt", "BigInt", "Integer", "Rational", "Real", "Number", "Any"];

/// Whether a line before the matrix is an expression that the matrix continues.
pub fn leads_on(line: &str) -> bool {
    let line = line.split(['#', '%']).next().unwrap_or_default().trim_end();
    let is_rule = line.len() > 2 && line.chars().all_equal();
    let is_operator = line.ends_with(['*', '×', '/', '\\', '+', '-', '^', '@', '(', '[', '{', '&', '|']);
    let is_continued = line.strip_suffix("...").is_some_and(|before| !before.ends_with(char::is_alphabetic));
    (is_operator && !is_rule) || is_continued
}

/// Whether a line after the matrix could change it. A note in words cannot.
pub fn is_code(line: &str) -> bool {
    let line = line.trim().trim_end_matches(';');
    let shown = ["print(", "disp(", "display("].iter().find_map(|call| line.strip_prefix(call)?.strip_suffix(')'));
    if line.is_empty() || shown.is_some_and(|name| name.chars().all(is_name_part)) {
        return false;
    }
    let has_call = line.chars().tuple_windows().any(|(before, c)| c == '(' && !before.is_whitespace());
    let is_prose = |c: char| c.is_alphanumeric() || c.is_whitespace() || ".,:;!?'\"’“”()-–—/_&".contains(c);
    let starts_as_prose = line.starts_with(|c: char| c.is_alphabetic() || "(\"“".contains(c));
    has_call || !starts_as_prose || !line.chars().all(is_prose)
}

fn is_name_part(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '.'
}

/// Takes the text before the matrix, as in `A = np.array(`. Gives the name, and how many calls are open.
pub fn opening<'a>(scanner: &mut Scanner<'_, 'a>, length: usize) -> Result<(&'a str, usize)> {
    let whole = &scanner.rest()[..length];
    // Earlier statements on the line are no more than a title.
    let (earlier, code) = whole.rsplit_once(';').unwrap_or((&whole[..0], whole));
    let assignment = ["<-", ":=", "=", ":"].iter().find_map(|sign| code.rsplit_once(sign));
    let (target, value) = assignment.unwrap_or((&code[..0], code));
    let (target, is_title) = (target.trim(), code.trim_end().ends_with(':'));
    let is_target = is_title || target.chars().all(|c| is_name_part(c) || " :$".contains(c));

    let (calls, element_type) = value.trim().rsplit_once('(').unwrap_or(("", value.trim()));
    let call_count = value.matches('(').count();
    let is_constructor = |call: &str| {
        let function = call.trim().rsplit('.').next().unwrap_or_default().to_lowercase();
        call.trim().chars().all(is_name_part) && CONSTRUCTORS.contains(&function.as_str())
    };
    let are_constructors = call_count == 0 || calls.split('(').all(is_constructor);
    let is_type = is_number_type(element_type.trim());
    let is_letter = element_type.len() == 1 && element_type.starts_with(char::is_uppercase) && value.ends_with(' ');
    let is_sentence = is_letter || element_type.ends_with(" is") || element_type.to_lowercase().ends_with("matrix");
    if !(is_target && are_constructors && (is_type || (is_sentence && call_count == 0))) {
        return Err(scanner.fault(Fault::Arithmetic(excerpt(code.trim()))));
    }
    scanner.understand(length);
    [earlier, target].iter().filter(|words| words.contains(' ')).for_each(|words| scanner.ledger.set_aside(words));
    Ok((target.rsplit(' ').next().unwrap_or_default(), call_count))
}

/// Julia's type of the entries, such as `Float64` or `Rational{BigInt}`, or none.
fn is_number_type(text: &str) -> bool {
    let mut names = text.split(['{', '}']).map(|name| name.trim_end_matches(|c: char| c.is_ascii_digit()));
    !text.starts_with(|c: char| !c.is_alphabetic()) && names.all(|name| name.is_empty() || NUMBER_TYPES.contains(&name))
}

/// Whether a line is only the start of an assignment, as the `A <-` of R's `dump` is.
pub fn is_open_assignment(line: &str) -> bool {
    let line = line.trim_end_matches(' ');
    let name = line.strip_suffix("<-").or(line.strip_suffix('='));
    name.is_some_and(|name| name.trim_matches(' ').chars().all(is_name_part))
}

/// Takes an option of a constructor, such as `device='cuda:0'`. Gives it back if it casts to integers.
pub fn option<'a>(scanner: &mut Scanner<'_, 'a>) -> Result<Option<&'a str>> {
    scanner.skip();
    let rest = scanner.rest();
    let written = &rest[..rest.find([',', ')', '\n']).unwrap_or(rest.len())];
    let (key, value) = written.split_once('=').unwrap_or(("dtype", written));
    let kind = value.trim().trim_matches(['\'', '"', '<']).rsplit('.').next().unwrap_or_default();
    let is_type = |names: &[&str]| names.contains(&kind.trim_end_matches(|c: char| c.is_ascii_digit() || c == '_'));
    let is_whole = key.trim() == "dtype" && is_type(&["int", "long"]);
    let is_harmless = match key.trim() {
        "dtype" => written.is_empty() || is_whole || is_type(&["float", "double", "single", "object", "f", "d"]),
        other => ["device", "grad_fn", "requires_grad", "order", "copy"].contains(&other),
    };
    if !is_harmless {
        return Err(scanner.unexpected());
    }
    scanner.understand(written.len());
    Ok(is_whole.then_some(written))
}
