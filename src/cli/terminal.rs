//! What is known of the terminal behind a stream.

use std::io::IsTerminal;

use crate::output::Screen;

const USUAL_WIDTH: usize = 80;

pub fn screen(stream: impl IsTerminal) -> Screen {
    if !stream.is_terminal() {
        return Screen::PLAIN;
    }
    let asked = std::env::var("COLUMNS").ok().and_then(|columns| columns.parse().ok()).filter(|&width| width > 0);
    let width = asked.or_else(|| terminal_size::terminal_size().map(|(width, _)| width.0.into()));
    let colour = std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    Screen { colour, width: Some(width.unwrap_or(USUAL_WIDTH)) }
}
