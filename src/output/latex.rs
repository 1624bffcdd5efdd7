//! Text and tables that pdflatex typesets as they read.

use itertools::Itertools;
use unicode_width::UnicodeWidthStr;

use super::table::{Cell, Table, Tone};

/// Characters that fit across a portrait page of the article class, in normal and in small type.
const NORMAL_WIDTH: usize = 64;
const SMALL_WIDTH: usize = 84;
const LINES_PER_PAGE: usize = 36;

const MATHEMATICS: [(char, &str); 40] = [
    ('ω', r"\omega"),
    ('δ', r"\delta"),
    ('ε', r"\epsilon"),
    ('ρ', r"\rho"),
    ('η', r"\eta"),
    ('ν', r"\nu"),
    ('τ', r"\tau"),
    ('π', r"\pi"),
    ('λ', r"\lambda"),
    ('μ', r"\mu"),
    ('σ', r"\sigma"),
    ('Σ', r"\Sigma"),
    ('≤', r"\leq"),
    ('≥', r"\geq"),
    ('⪯', r"\preceq"),
    ('⪰', r"\succeq"),
    ('≈', r"\approx"),
    ('−', "-"),
    ('±', r"\pm"),
    ('×', r"\times"),
    ('·', r"\cdot"),
    ('‖', r"\|"),
    ('∞', r"\infty"),
    ('√', r"\surd"),
    ('…', r"\ldots"),
    ('<', "<"),
    ('>', ">"),
    ('|', "|"),
    ('ᵀ', r"^{\top}"),
    ('⁰', "^0"),
    ('¹', "^1"),
    ('²', "^2"),
    ('ⁿ', "^n"),
    ('₁', "_1"),
    ('₂', "_2"),
    ('½', r"\frac12"),
    ('Ā', r"\bar{A}"),
    ('\\', r"\backslash"),
    ('^', r"\hat{\ }"),
    ('~', r"\sim"),
];

/// Accented letters that the default font encoding has.
const ACCENTED: &str = "áàâäãåçéèêëíìîïñóòôöõøúùûüýÿßÁÀÂÄÅÇÉÈÊÍÑÓÖØÚÜ–—";

pub fn text(text: &str) -> String {
    let mut out = String::new();
    let mut chars = text.chars().peekable();
    while let Some(c) = chars.next() {
        let accent = chars
            .next_if(|next| ['\u{302}', '\u{304}'].contains(next))
            .map(|mark| if mark == '\u{302}' { r"\hat" } else { r"\bar" });
        match (MATHEMATICS.iter().find(|(known, _)| *known == c), c) {
            (Some((_, symbol)), _) => out += &format!("${}{{{symbol}}}$", accent.unwrap_or_default()),
            (_, '#' | '$' | '%' | '&' | '_' | '{' | '}') => out += &format!("\\{c}"),
            // At the start of a row, `[` and `*` would belong to the line break before it.
            (_, '[' | ']' | '*' | '`') => out += &format!("{{{c}}}"),
            (_, '"') => out += "''",
            (_, '-') if chars.peek() == Some(&'-') => out += "-{}",
            (_, ' '..='~') => out.push(c),
            _ if ACCENTED.contains(c) => out.push(c),
            _ => out += &format!("{{[U+{:04X}]}}", u32::from(c)),
        }
    }
    out
}

/// A number of ours, with its exponent as a power of ten.
pub fn number(number: &str) -> String {
    if number.is_empty() || !number.chars().all(|c| c.is_ascii_digit() || "+-./e".contains(c)) {
        return text(number);
    }
    number
        .split_once('e')
        .map_or_else(|| format!("${number}$"), |(digits, exponent)| format!("${digits} \\times 10^{{{exponent}}}$"))
}

impl Table {
    /// Needs the booktabs package and no other. A table too long for a page comes in several parts.
    pub fn latex(&self) -> String {
        let (columns, beside) = (self.columns(), self.columns_that_fit());
        let alignment: String = beside.iter().map(|&k| if columns[k].1 { 'r' } else { 'l' }).collect();
        let header = if self.header.is_empty() {
            String::new()
        } else {
            beside.iter().map(|&k| text(&self.header[k])).join(" & ") + " \\\\\n\\midrule\n"
        };
        let (mut parts, mut lines) = (vec![String::new()], 0);
        for row in &self.rows {
            let (written, height) = self.latex_row(row, &beside);
            if lines > 0 && lines + height > LINES_PER_PAGE && !self.header.is_empty() {
                parts.push(String::new());
                lines = 0;
            }
            lines += height;
            parts.last_mut().expect("one at least").push_str(&written);
        }
        let is_small = self.width_of(&(0..columns.len()).collect_vec()) > NORMAL_WIDTH && !self.header.is_empty();
        let (open, close) =
            if is_small { ("\\noindent{\\footnotesize\\setlength{\\tabcolsep}{3pt}%\n", "}") } else { ("", "") };
        let part = |rows: &String| {
            format!(
                "{open}\\begin{{tabular}}{{{alignment}}}\n\\toprule\n{header}{rows}\\bottomrule\n\\end{{tabular}}{close}\n"
            )
        };
        parts.iter().map(part).join("\n")
    }

    fn width_of(&self, chosen: &[usize]) -> usize {
        let columns = self.columns();
        chosen.iter().map(|&k| columns[k].0 + 2).sum()
    }

    /// The widest columns go under their rows until the rest fit: those of text first, and never a row's name or its verdict.
    fn columns_that_fit(&self) -> Vec<usize> {
        let columns = self.columns();
        let name = columns.iter().position(|&(_, is_numeric)| !is_numeric);
        let may_move = |&k: &usize| Some(k) != name && k > 0 && self.rows.iter().all(|row| row[k].tone == Tone::Plain);
        let mut beside = (0..columns.len()).collect_vec();
        while self.width_of(&beside) > SMALL_WIDTH && !self.header.is_empty() {
            let rank = |&k: &usize| if columns[k].1 { (false, k) } else { (true, columns[k].0) };
            let Some(widest) = beside.iter().copied().filter(may_move).max_by_key(rank) else { break };
            beside.retain(|&k| k != widest);
        }
        beside
    }

    /// With its height in lines.
    fn latex_row(&self, row: &[Cell], beside: &[usize]) -> (String, usize) {
        let cell = |k: usize| match &row[k].mathematics {
            // Plain brackets let a long formula break into lines.
            Some(formula) => format!("${}$", formula.replace("\\left(", "(").replace("\\right)", ")")),
            None if row[k].is_number => number(&row[k].text),
            None => text(&row[k].text),
        };
        let mut written = beside.iter().map(|&k| cell(k)).join(" & ") + " \\\\\n";
        let under = (0..row.len()).filter(|k| !beside.contains(k) && !row[*k].text.is_empty()).collect_vec();
        if !under.is_empty() {
            let words = under.iter().map(|&k| format!("\\emph{{{}:}} {}", text(&self.header[k]), cell(k))).join("; ");
            written += &format!(
                "\\multicolumn{{{}}}{{l}}{{\\quad\\parbox[t]{{0.9\\linewidth}}{{\\raggedright {words}\\strut}}}} \\\\\n",
                beside.len()
            );
        }
        let width: usize = under.iter().map(|&k| self.header[k].width() + row[k].text.width() + 4).sum();
        (written, 1 + width.div_ceil(NORMAL_WIDTH))
    }
}
