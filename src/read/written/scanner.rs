//! Walks through a matrix that is written as code, and tells the ledger of all that it passes.

use crate::error::excerpt;
use crate::read::fault::{Fault, Place, Result};
use crate::read::ledger::Ledger;

pub struct Scanner<'l, 'a> {
    rest: &'a str,
    line: usize,
    pub ledger: &'l mut Ledger<'a>,
}

impl<'l, 'a> Scanner<'l, 'a> {
    pub fn new(ledger: &'l mut Ledger<'a>) -> Self {
        Self { rest: ledger.text(), line: 1, ledger }
    }

    pub fn rest(&self) -> &'a str {
        self.rest
    }

    pub fn rest_of_line(&self) -> &'a str {
        self.rest.split('\n').next().unwrap_or_default()
    }

    pub fn line(&self) -> usize {
        self.line
    }

    /// Passes over so many bytes. The caller must account for them.
    pub fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        self.line += taken.matches('\n').count();
        taken
    }

    /// The caller must account for what is taken.
    pub fn take_while(&mut self, is_wanted: impl Fn(char) -> bool) -> &'a str {
        self.take(self.rest.find(|c| !is_wanted(c)).unwrap_or(self.rest.len()))
    }

    pub fn understand(&mut self, length: usize) {
        let taken = self.take(length);
        self.ledger.understand(taken);
    }

    pub fn set_aside(&mut self, length: usize) {
        let taken = self.take(length);
        self.ledger.set_aside(taken);
    }

    /// Blanks, and a comment up to the end of the line.
    pub fn skip_in_line(&mut self) {
        self.take_while(|c| c.is_whitespace() && c != '\n');
        if self.rest.starts_with(['#', '%']) {
            self.set_aside(self.rest_of_line().len());
        }
    }

    /// Blanks, comments and line ends.
    pub fn skip(&mut self) {
        self.skip_in_line();
        while self.rest.starts_with('\n') {
            self.take(1);
            self.take_while(char::is_whitespace);
            if self.rest.starts_with("//") {
                self.set_aside(self.rest_of_line().len());
            }
            self.skip_in_line();
        }
    }

    /// Takes the token if it is next on this line.
    pub fn eat(&mut self, token: &str) -> bool {
        self.skip_in_line();
        let is_next = self.rest.starts_with(token);
        if is_next {
            self.understand(token.len());
        }
        is_next
    }

    /// Takes the token if it is next, on this line or a later one.
    pub fn eat_ahead(&mut self, token: &str) -> bool {
        self.skip();
        self.eat(token)
    }

    /// Whatever comes in place of the token would change the matrix.
    pub fn expect(&mut self, token: &str) -> Result<()> {
        if self.eat_ahead(token) { Ok(()) } else { Err(self.unexpected()) }
    }

    pub fn unexpected(&self) -> Fault {
        self.fault(if self.rest.is_empty() { Fault::Unclosed } else { Fault::Arithmetic(excerpt(self.rest_of_line())) })
    }

    pub fn fault(&self, fault: Fault) -> Fault {
        fault.at(Place::Line(self.line))
    }
}
