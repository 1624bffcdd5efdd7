//! Splits claim text into tokens.

use super::Span;
use crate::arith::Rational;
use crate::arith::number::read_number;
use crate::error::excerpt;
use crate::language::hints;
use crate::language::mistake::{Limit, LocatedMistake, Mistake, fault};
use crate::limits;

#[derive(Clone, Debug, PartialEq)]
pub enum TokenKind {
    Number(Rational),
    Name(String),
    /// Quoted text, or the id of a claim.
    Text(String),
    Sign(&'static str),
    /// Between statements, and after the last.
    End,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: TokenKind,
    pub span: Span,
}

/// Longer ones first.
const SIGNS: [&str; 20] =
    ["==", "<=", ">=", "..", "<", ">", "=", "+", "-", "*", "/", "^", "'", "(", ")", "[", "]", ",", ";", ":"];

/// Other spellings, by the sign that they mean.
const SPELLINGS: [(&str, &[&str]); 6] = [
    ("^", &["**"]),
    ("<=", &["≤", "⪯"]),
    (">=", &["≥", "⪰"]),
    ("-", &["−"]),
    ("'", &["’", "ᵀ", "′"]),
    ("*", &["·", "×"]),
];

/// Words that are followed by an expression or a name, which an indented line can then continue.
const LEADING_WORDS: [&str; 9] = ["and", "assume", "for", "budget", "at", "in", "then", "let", "hypothesis"];

/// Whether an indented line that starts with this word is a new statement. After a whole value, no name could follow.
fn opens_statement(word: &str, last: Option<&Token>) -> bool {
    let follows_value = last.is_some_and(|last| match &last.kind {
        TokenKind::Name(name) => !LEADING_WORDS.contains(&name.as_str()),
        TokenKind::Sign(sign) => [")", "]", "'"].contains(sign),
        TokenKind::Number(_) | TokenKind::Text(_) | TokenKind::End => true,
    });
    ["let", "claim", "hypothesis"].contains(&word)
        || (follows_value && ["param", "problem", "iteration"].contains(&word))
}

/// The tokens from byte `first` on.
pub fn tokens(source: &str, first: usize) -> Result<Vec<Token>, LocatedMistake> {
    let mut tokens: Vec<Token> = Vec::new();
    let mut open: Vec<Span> = Vec::new();
    let mut start = first;
    while let Some(first) = source[start..].chars().next() {
        let rest = &source[start..];
        if first.is_whitespace() || first == '#' {
            start += if first == '#' { rest.find('\n').unwrap_or(rest.len()) } else { first.len_utf8() };
            continue;
        }
        let names_claim =
            tokens.last().is_some_and(|last| matches!(&last.kind, TokenKind::Name(name) if name == "claim"));
        if let Some((length, mistake)) = latex(rest, &source[..start]).filter(|_| !names_claim) {
            return fault(Span { start, end: start + length }, mistake);
        }
        let (kind, length) =
            next(rest, names_claim).or_else(|(length, mistake)| fault(Span { start, end: start + length }, mistake))?;
        let span = Span { start, end: start + length };
        let is_keyword = matches!(&kind, TokenKind::Name(name) if opens_statement(name, tokens.last()));
        if let (true, Some(&bracket)) = (is_keyword, open.last()) {
            return fault(bracket, Mistake::UnclosedBracket);
        }
        if open.is_empty() && (is_keyword || kind == TokenKind::Sign(";") || source[..start].ends_with('\n')) {
            end_statement(&mut tokens);
        }
        match kind {
            TokenKind::Sign("(" | "[") if open.len() == limits::NESTING => {
                return fault(span, Mistake::PastLimit(Limit::Nesting));
            }
            TokenKind::Sign("(" | "[") => open.push(span),
            TokenKind::Sign(")" | "]") if open.pop().is_none() => return fault(span, Mistake::UnopenedBracket),
            _ => {}
        }
        if !(open.is_empty() && kind == TokenKind::Sign(";")) {
            tokens.push(Token { kind, span });
        }
        start += length;
    }
    if let Some(&bracket) = open.last() {
        return fault(bracket, Mistake::UnclosedBracket);
    }
    end_statement(&mut tokens);
    Ok(tokens)
}

fn end_statement(tokens: &mut Vec<Token>) {
    if let Some(last) = tokens.last().filter(|last| last.kind != TokenKind::End) {
        tokens.push(Token { kind: TokenKind::End, span: Span { start: last.span.end, end: last.span.end } });
    }
}

/// The token at the start of the text and its length, or the length and cause of a mistake.
fn next(text: &str, names_claim: bool) -> Result<(TokenKind, usize), (usize, Mistake)> {
    let run = |accept: &dyn Fn(char) -> bool| text.find(|c| !accept(c)).unwrap_or(text.len());
    if let Some(quoted) = text.strip_prefix('"') {
        return match quoted.find(['"', '\n']) {
            Some(end) if quoted[end..].starts_with('"') => Ok((TokenKind::Text(quoted[..end].into()), end + 2)),
            _ => Err((1, Mistake::UnclosedQuotation)),
        };
    }
    let id_length = if names_claim { run(&|c| c != ':' && c != '#' && !c.is_whitespace()) } else { 0 };
    if id_length > 0 {
        return Ok((TokenKind::Text(text[..id_length].into()), id_length));
    }
    let others = SPELLINGS.into_iter().flat_map(|(sign, spellings)| spellings.iter().map(move |&other| (other, sign)));
    let mut spellings = others.chain(SIGNS.map(|sign| (sign, sign)));
    if let Some((spelling, sign)) = spellings.find(|(spelling, _)| text.starts_with(spelling)) {
        return Ok((TokenKind::Sign(sign), spelling.len()));
    }
    if text.trim_start_matches('.').starts_with(|c: char| c.is_ascii_digit()) {
        let length = number_length(text.as_bytes());
        return read_number(&text[..length])
            .map(|value| (TokenKind::Number(value), length))
            .map_err(|bad| (length, Mistake::Number(bad)));
    }
    let length = run(&|c| (c.is_alphanumeric() && c != 'ᵀ') || c == '_');
    let name = match &text[..length] {
        "" => return Err(stray(text)),
        "δ" => "delta",
        "ε" | "ϵ" => "eps",
        "ρ" => "rho",
        "π" => "pi",
        name => name,
    };
    Ok((TokenKind::Name(name.into()), length))
}

/// The length and the mistake, where the text starts with a command of LaTeX.
fn latex(text: &str, before: &str) -> Option<(usize, Mistake)> {
    let command = text.strip_prefix('\\')?.split(|c: char| !c.is_ascii_alphabetic()).next()?;
    let follows_value = before.ends_with(|c: char| c.is_alphanumeric() || ")]'".contains(c));
    Some((1 + command.len(), Mistake::Latex(excerpt(command), hints::for_latex(command, follows_value)?)))
}

fn stray(text: &str) -> (usize, Mistake) {
    let first = text.chars().next().unwrap_or(' ');
    (first.len_utf8(), Mistake::Stray(first))
}

fn number_length(bytes: &[u8]) -> usize {
    let digits_from = |start: usize| start + bytes[start..].iter().take_while(|b| b.is_ascii_digit()).count();
    let mut end = digits_from(0);
    if bytes.get(end) == Some(&b'.') && bytes.get(end + 1) != Some(&b'.') {
        end = digits_from(end + 1);
    }
    if matches!(bytes.get(end), Some(b'e' | b'E')) {
        let exponent = end + 1 + usize::from(matches!(bytes.get(end + 1), Some(b'+' | b'-')));
        if digits_from(exponent) > exponent {
            end = digits_from(exponent);
        }
    }
    end
}
