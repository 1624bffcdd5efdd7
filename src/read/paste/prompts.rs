//! What stands before the lines of a paste: prompts, and the marks of quotation and of output.

use super::Line;
use crate::read::cells::{holds_number, is_number};
use crate::read::text::is_comment;

/// What reprex or knitr has put before each line that R printed, so that it looks like a comment.
pub fn output_mark(text: &str) -> Option<&'static str> {
    ["#>", "##"].into_iter().find(|mark| text.lines().any(|line| line.trim_start().starts_with(mark)))
}

/// Removes the mark of output, or the `>` before every line of a quotation.
pub fn remove_prefix(lines: &mut [Line], output_mark: Option<&str>) {
    let is_quoted = lines.iter().all(|line| line.text.starts_with("> ") || line.text == ">");
    let Some(prefix) = output_mark.or(is_quoted.then_some(">")) else { return };
    for line in lines {
        match line.text.trim_start().strip_prefix(prefix) {
            Some(rest) => line.text = rest.to_string().into(),
            None => line.is_command = true,
        }
    }
}

pub fn remove_prompts(lines: &mut [Line]) {
    let mut follows_command = false;
    for line in lines {
        let text = line.text.trim_start();
        let continued = ["...:", "... ", "+ "].iter().find_map(|prompt| text.strip_prefix(prompt));
        let command = after_prompt(text).or(continued.filter(|_| follows_command));
        follows_command = command.is_some();
        line.is_command |= follows_command;
        if let Some(rest) = command.or(after_numbered(text, "Out")) {
            line.text = rest.to_string().into();
        }
    }
}

/// What follows `>>>`, `>>`, `K>>`, `julia>`, `octave:3>`, `In [3]:` or R's `>`.
fn after_prompt(text: &str) -> Option<&str> {
    if let Some(command) = after_numbered(text, "In") {
        return Some(command);
    }
    let (program, after) = text.split_once('>')?;
    let command = after.trim_start_matches('>');
    let is_prompt = match program.trim_end_matches(|c: char| c.is_ascii_digit() || c == ':') {
        // A label may be `> 50` or `>= 50`.
        "" if command == after => !command.trim_start().starts_with(|c: char| c.is_numeric() || "=+-.".contains(c)),
        name => ["", "K", "R", "julia", "octave"].contains(&name),
    };
    (is_prompt && !program.starts_with(char::is_numeric)).then_some(command)
}

/// What follows IPython's `Out[3]:`, or Mathematica's `In[3]:=` and `Out[3]=`.
fn after_numbered<'t>(text: &'t str, word: &str) -> Option<&'t str> {
    let (_, after) = text.strip_prefix(word)?.trim_start().strip_prefix('[')?.split_once(']')?;
    [":=", ":", "="].iter().find_map(|sign| after.strip_prefix(sign))
}

/// Commands before and after a display are comments on it. One between two displays stays, to keep them apart.
pub fn comment_out_commands(lines: &mut [Line]) {
    let is_shown = |line: &Line| {
        // The row `> median, 2, 1` is no command.
        let last_word = line.text.rsplit([' ', '\t', ',', ';']).find(|word| !word.is_empty());
        let may_be_row = !line.is_command || (last_word.is_some_and(is_number) && !line.text.contains(['=', '<']));
        may_be_row && !is_comment(&line.text) && holds_number(&line.text)
    };
    let Some((first, last)) = lines.iter().position(is_shown).zip(lines.iter().rposition(is_shown)) else { return };
    for (k, line) in lines.iter_mut().enumerate() {
        if line.is_command && !(first..=last).contains(&k) {
            line.text = format!("# {}", line.text.trim()).into();
        }
    }
}
