//! Text that pdflatex typesets as it reads, with no package.

const MATHEMATICS: [(char, &str); 39] = [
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
