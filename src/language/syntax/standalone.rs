//! One claim as text that needs no file around it.

use std::collections::HashSet;

use super::{Claim, Definition, Expr, IterationStatement, Loop, Script, Span};

/// The parts of a claim that bear on its truth, as they were written.
#[derive(Clone, Debug)]
pub struct Standalone {
    /// The `let`, `problem` and `iteration` statements behind it, in the order written.
    pub definitions: Vec<String>,
    pub hypotheses: Vec<String>,
    /// Each as `i = 1..n`.
    pub ranges: Vec<String>,
    pub budget: Option<String>,
}

impl Loop {
    fn ends(&self) -> [&Expr; 2] {
        [&self.first, &self.last]
    }
}

impl IterationStatement {
    fn expressions(&self) -> impl Iterator<Item = &Expr> {
        [&self.step].into_iter().chain(self.over.iter().flat_map(Loop::ends)).chain(&self.closing)
    }
}

impl Script {
    /// `family` has the names that come with the problem, and `own_steps` names the iteration that `G` and `M` mean.
    pub fn standalone(&self, claim: &Claim, family: Option<&Self>, own_steps: Option<&str>) -> Standalone {
        let scripts: Vec<&Self> = family.into_iter().chain([self]).collect();
        let mut roots = read_at_claim(claim);
        roots.extend(scripts.iter().filter_map(|script| Some(read_in_place(&script.problem.as_ref()?.expr))));
        let names = self.names_behind(&scripts, roots, own_steps);

        let chains = claim.hypotheses.iter().flat_map(|hypothesis| &hypothesis.chains);
        Standalone {
            definitions: scripts.iter().flat_map(|script| script.statements_for(&names)).collect(),
            hypotheses: chains.map(|chain| self.text(chain.span())).collect(),
            ranges: claim.loops.iter().map(|range| self.range_text(range)).collect(),
            budget: claim.budget.as_ref().map(|budget| self.text(budget.span)),
        }
    }

    /// As `t = 1..epochs`, or `t = 1..` where it has been made endless.
    pub fn range_text(&self, range: &Loop) -> String {
        match range.is_endless {
            true => format!("{} = {}..", self.text(range.variable.span), self.text(range.first.span)),
            false => self.text(range.span),
        }
    }

    /// The definitions that a claim uses, directly or not, in the order written.
    pub fn definitions_behind(&self, claim: &Claim) -> Vec<&Definition> {
        let names = self.names_behind(&[self], read_at_claim(claim), None);
        self.definitions.iter().filter(|definition| names.contains(definition.name.as_str())).collect()
    }

    /// What the statement that defines a name is made of.
    fn expressions_of(&self, name: &str) -> Vec<&Expr> {
        let body = self.place_of(name).map(|place| &self.definitions[place].body);
        let iteration = self.iterations.iter().find(|iteration| iteration.name == name);
        body.into_iter().chain(iteration.into_iter().flat_map(IterationStatement::expressions)).collect()
    }

    /// The text of the `problem` statement, and of those that define these names.
    fn statements_for(&self, names: &HashSet<&str>) -> Vec<String> {
        let definitions = self.definitions.iter().map(|definition| (&definition.name, definition.span));
        let iterations = self.iterations.iter().map(|iteration| (&iteration.name, iteration.span));
        let named = definitions.chain(iterations).filter(|(name, _)| names.contains(name.as_str()));
        let wanted: Vec<Span> =
            named.map(|(_, span)| span).chain(self.problem.as_ref().map(|problem| problem.expr.span)).collect();
        let is_wanted =
            |statement: &&Span| wanted.iter().any(|span| (statement.start..statement.end).contains(&span.start));
        self.statements.iter().filter(is_wanted).map(|&statement| self.text(statement)).collect()
    }

    /// Every name that some expressions and one more name lead to.
    fn names_behind<'a>(
        &self,
        scripts: &[&'a Self],
        mut pending: Vec<ExprAt<'a>>,
        first: Option<&'a str>,
    ) -> HashSet<&'a str> {
        let mut names = HashSet::new();
        let mut enter = |name: &'a str, pending: &mut Vec<ExprAt<'a>>| {
            if names.insert(name) {
                pending.extend(scripts.iter().flat_map(|script| script.expressions_of(name)).map(read_in_place));
            }
        };
        first.into_iter().for_each(|name| enter(name, &mut pending));
        while let Some((expr, read_at)) = pending.pop() {
            pending.extend(expr.args.iter().map(|arg| (arg, read_at)));
            // Before its `let`, a name such as `N` is still the built-in one.
            let is_defined_later =
                |name| self.place_of(name).is_some_and(|place| self.definitions[place].span.start > read_at);
            if let Some(name) = expr.name().filter(|&name| !is_defined_later(name)) {
                enter(name, &mut pending);
            }
        }
        names
    }
}

/// An expression, with the place in the source that gives its names their meaning.
type ExprAt<'a> = (&'a Expr, usize);

fn read_in_place(expr: &Expr) -> ExprAt<'_> {
    (expr, expr.span.start)
}

/// A named hypothesis is read where it is assumed.
fn read_at_claim(claim: &Claim) -> Vec<ExprAt<'_>> {
    let all: Vec<&Expr> = claim.expressions().chain(claim.loops.iter().flat_map(Loop::ends)).collect();
    let place = all.iter().map(|expr| expr.span.start).max().unwrap_or(0);
    all.into_iter().map(|expr| (expr, place)).collect()
}
