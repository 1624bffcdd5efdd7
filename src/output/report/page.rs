//! The report as one HTML page, with no script and nothing fetched.

use itertools::Itertools;
use maud::{DOCTYPE, Markup, PreEscaped, html};
use pulldown_latex::config::DisplayMode;
use pulldown_latex::{Parser, RenderConfig, Storage, push_mathml};

use super::{Block, Report};

fn mathml(latex: &str, display_mode: DisplayMode) -> Markup {
    let mut out = String::new();
    push_mathml(
        &mut out,
        Parser::new(latex, &Storage::new()),
        RenderConfig { display_mode, ..RenderConfig::default() },
    )
    .expect("written to memory");
    PreEscaped(out)
}

fn prose(text: &str) -> Markup {
    html! { @for (k, part) in text.split('$').enumerate() { @if k % 2 == 0 { (part) } @else { (mathml(part, DisplayMode::Inline)) } } }
}

/// A formula in pieces, which part it at each sign within one pair of brackets at most. Brackets that stretch could not
/// be parted, so none does.
fn terms(latex: &str) -> Vec<String> {
    let (mut terms, mut braces, mut brackets) = (vec![String::new()], 0, 0);
    for word in latex.replace("\\left(", "(").replace("\\right)", ")").split(' ') {
        if braces == 0 && brackets <= 1 && ["+", "-"].contains(&word) {
            // The empty group makes the sign an operator, with its spaces.
            terms.push("{}".into());
        }
        let opened =
            |open: char, close: char| word.matches(open).count() as isize - word.matches(close).count() as isize;
        (braces, brackets) = (braces + opened('{', '}'), brackets + opened('(', ')'));
        *terms.last_mut().expect("one at least") += &format!(" {word}");
    }
    terms
}

/// A link that holds its file, so that it works when the page is sent alone.
fn link((name, content): &(String, Vec<u8>)) -> Markup {
    let ending = name.rsplit('.').next().unwrap_or_default();
    let media_type = match ending {
        "svg" => "image/svg+xml",
        "pdf" => "application/pdf",
        "csv" => "text/csv;charset=utf-8",
        _ => "application/x-tex",
    };
    let escaped = |&byte: &u8| match byte.is_ascii_alphanumeric() || b"-._,;:/=()".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    html! { a download=(name) href={ "data:" (media_type) "," (content.iter().map(escaped).join("")) } { (ending) } }
}

fn block(block: &Block) -> Markup {
    let links = html! { span.files { @for file in &block.files() { " " (link(file)) } } };
    match block {
        Block::Prose(text) => html! { p { (prose(text)) } },
        Block::Formula(latex) => html! { div.scroll { (mathml(latex, DisplayMode::Block)) } },
        Block::Sum(latex) => html! { div.sum { @for term in terms(latex) { (mathml(&term, DisplayMode::Block)) } } },
        Block::Terms(all) => {
            html! { dl { @for (term, meaning) in all { dt { (prose(term)) } dd { (prose(meaning)) } } } }
        }
        Block::Table { name, caption, table } => html! {
            figure.table id=(name) { figcaption { (prose(caption)) (links) } div.scroll tabindex="0" { (table.html()) } }
        },
        Block::Plot { name, caption, plot } => {
            html! { figure.plot id=(name) { (plot.svg()) figcaption { (prose(caption)) (links) } } }
        }
    }
}

pub fn html(report: &Report) -> String {
    let title = "Coordinate descent: theoretical against exact contraction factors";
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) }
                style { (PreEscaped(include_str!("page.css"))) }
            }
            body {
                h1 { (title) }
                p.subject { "For " (report.subject) "." }
                section { @for each in &report.introduction { (block(each)) } }
                section.findings { h2 { "Findings" } ul { @for finding in report.findings() { li { (finding) } } } }
                p.key {
                    "Each number is marked. " b { "Proved" } ": decided exactly or with a proved error, and rounded only for display. " b { "Floating-point" }
                    ": the exact expectation, computed in floats and not certified. " b { "Sampled" } ": a seeded run of the algorithm. "
                    b { "Formula" } ": an expression of the paper, evaluated; whether it is a bound is a separate claim. "
                    b { "Printed" } ": quoted from the paper, whose numbering is used throughout: "
                    (report.source[0]) ", " cite { (report.source[1]) } ", " (report.source[2]) "."
                }
                nav { ol { @for (number, chapter) in (1..).zip(&report.chapters) { li { a href=(format!("#part-{number}")) { (chapter.title) } } } } }
                @for (number, chapter) in (1..).zip(&report.chapters) {
                    section id=(format!("part-{number}")) {
                        h2 { (number) ". " (chapter.title) }
                        @for (are_plots, blocks) in &chapter.blocks.iter().chunk_by(|block| matches!(block, Block::Plot { .. })) {
                            div class=[are_plots.then_some("plots")] { @for each in blocks { (block(each)) } }
                        }
                    }
                }
                footer { "Made by rpcd-verify " (env!("CARGO_PKG_VERSION")) ". To rebuild it: " code { (report.command) } }
            }
        }
    };
    page.into_string() + "\n"
}
