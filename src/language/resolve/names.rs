//! What a name stands for. In order: a variable, a definition, a parameter, a loaded matrix, a name of
//! the problem's family, or a built-in one.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock, Mutex};

use super::{Names, Resolved, Resolver};
use crate::error::excerpt;
use crate::language::builtins::{self, ATOMS, Atom};
use crate::language::hints::SPECTRA;
use crate::language::mistake::{Mistake, fault};
use crate::language::syntax::{Definition, Expr, Script, Span};
use crate::language::tree::{Node, Op, Quantity, SCALAR};
use crate::language::uses::Uses;
use crate::model::Given;
use crate::sync::lock;

/// A family's text, parsed once.
pub fn family_script(text: &'static str) -> &'static Script {
    static PARSED: LazyLock<Mutex<HashMap<&str, &Script>>> = LazyLock::new(Mutex::default);
    let parse = || &*Box::leak(Box::new(Script::parse("a family", text).expect("families are tested")));
    lock(&PARSED).entry(text).or_insert_with(parse)
}

impl<'a> Resolver<'a> {
    /// The definition of a name, with its place in the list, where it can be seen from here.
    pub(super) fn definition(&self, name: &str, names: &Names) -> Option<(usize, &'a Definition)> {
        let script = if names.from_family.is_some() { self.family? } else { self.script };
        let place = script.place_of(name).filter(|&place| place < names.visible)?;
        Some((place, &script.definitions[place]))
    }

    /// Whether a name stands for something other than a built-in.
    pub(super) fn is_taken(&self, name: &str, names: &Names) -> bool {
        names.bound.iter().any(|(bound, _)| *bound == name)
            || self.definition(name, names).is_some()
            || self.parameter(name).is_some()
            || self.instance.matrices.iter().any(|(loaded, _)| loaded == name)
    }

    pub(super) fn parameter(&self, name: &str) -> Option<usize> {
        self.instance.parameters.iter().position(|parameter| parameter.name == name)
    }

    fn family_names(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        let parameters = self.instance.problem.family().into_iter().flat_map(|member| &member.parameters);
        let definitions = self.family.into_iter().flat_map(|family| &family.definitions);
        let matrices = self.instance.problem.family().into_iter().flat_map(|member| &member.matrices);
        parameters
            .map(|parameter| parameter.name.as_str())
            .chain(matrices.map(|(name, _)| name.as_str()))
            .chain(definitions.map(|definition| definition.name.as_str()))
    }

    pub(super) fn is_reserved(&self, name: &str) -> bool {
        builtins::RESERVED.contains(&name) || self.family_names().any(|taken| taken == name)
    }

    /// Refuses a script that defines a built-in name. Definitions after the first `visible` do not matter.
    pub(super) fn require_free_names(&self, visible: usize) -> Resolved<()> {
        for name in builtins::RESERVED.into_iter().chain(self.family_names()) {
            if let Some(span) = self.script.statement_of(name, visible) {
                return fault(span, Mistake::Reserved(name.into()));
            }
        }
        Ok(())
    }

    pub(super) fn free_name(&self, variable: &'a Expr) -> Resolved<&'a str> {
        match variable.name() {
            Some(name) if self.is_reserved(name) => fault(variable.span, Mistake::Reserved(name.into())),
            Some(name) => Ok(name),
            None => fault(variable.span, Mistake::NotAVariable),
        }
    }

    pub(super) fn name(&mut self, name: &'a str, span: Span, names: &Names<'a>) -> Resolved {
        if let Some((_, node)) = names.bound.iter().rev().find(|(bound, _)| *bound == name) {
            return Ok(node.clone());
        }
        let name = self.overrides.alias.filter(|(from, _)| *from == name).map_or(name, |(_, to)| to);
        let key = (name, names.from_family.is_none() && self.definition(name, names).is_some());
        if let Some(node) = self.shared.get(&key) {
            return Ok(node.clone());
        }
        let node = Arc::new(Node { named: true, ..Arc::unwrap_or_clone(self.look_up(name, span, names)?) });
        self.shared.insert(key, node.clone());
        Ok(node)
    }

    fn look_up(&mut self, name: &'a str, span: Span, names: &Names<'a>) -> Resolved {
        if let Some((_, value)) = self.overrides.numbers.iter().find(|(given, _)| *given == name) {
            return Ok(Node::leaf(Op::Given(value.clone()), SCALAR, span));
        }
        if let Some((visible, definition)) = self.definition(name, names) {
            if !definition.parameters.is_empty() {
                return fault(span, Mistake::NeedsArguments { name: excerpt(name), meant: None });
            }
            return self.expression(&definition.body, &Names { from_family: names.from_family, ..Names::top(visible) });
        }
        if let Some(place) = self.parameter(name) {
            let parameter = &self.instance.parameters[place];
            if parameter.given == Given::Missing && !self.overrides.ranges_vary {
                return fault(span, Mistake::UnsetParam(excerpt(name)));
            }
            return Ok(Node::leaf(Op::Parameter(place), (parameter.value.len(), 1), span));
        }
        if let Some((_, matrix)) = self.instance.matrices.iter().find(|(loaded, _)| loaded == name) {
            return Ok(Node::leaf(Op::Loaded(matrix.clone()), matrix.shape(), span));
        }
        if let Some(family) = self.family.filter(|family| family.defines(name)) {
            let inside = Names { from_family: Some(span), ..Names::top(family.definitions.len()) };
            return self.look_up(name, span, &inside);
        }
        match (name, ATOMS.iter().find(|(known, _)| *known == name)) {
            ("A", _) => self.problem(span),
            ("T", _) => self.of_own_steps(Quantity::Epoch, span),
            ("C", _) => self.of_own_steps(Quantity::PermutedEpoch, span),
            (_, Some(&(_, atom @ (Atom::P | Atom::Count)))) => {
                let shape = atom.shape(self.n(), self.count_own_steps(span)?);
                Ok(Node::leaf(Op::Atom(atom), shape, span))
            }
            (_, Some(&(_, atom))) => Ok(Node::leaf(Op::Atom(atom), atom.shape(self.n(), 0), span)),
            (_, None) => fault(span, self.unknown(name, names)),
        }
    }

    /// A, with the expression behind it where the script or the family has one.
    fn problem(&mut self, span: Span) -> Resolved {
        let shape = (self.n(), self.n());
        let in_family = self.family.and_then(|family| family.problem.as_ref());
        let written = match (&self.script.problem, in_family) {
            (Some(_), _) => self.problem_statement(span)?,
            (None, Some(placed)) => {
                self.expression(&placed.expr, &Names { from_family: Some(span), ..Names::top(placed.visible) })?
            }
            (None, None) => {
                let node = Node::new(Op::Problem, Vec::new(), shape, span);
                return Ok(Arc::new(Node { uses: node.uses | Uses::DATA, ..node }));
            }
        };
        Ok(Arc::new(Node::new(Op::Problem, vec![written], shape, span)))
    }

    pub(super) fn unknown(&self, name: &str, names: &Names) -> Mistake {
        let visible = self.script.definitions[..names.visible].iter().map(|definition| definition.name.as_str());
        let parameters = self.instance.parameters.iter().map(|parameter| parameter.name.as_str());
        let bound = names.bound.iter().map(|(bound, _)| *bound);
        let known = builtins::all_names().chain(self.family_names()).chain(visible).chain(parameters).chain(bound);
        let meant = builtins::suggestion(name, known).filter(|meant| *meant != name).map(String::from);
        if builtins::all_names().any(|known| known == name) {
            Mistake::NeedsArguments { name: name.into(), meant }
        } else if self.script.iterations.iter().any(|iteration| iteration.name == name) {
            Mistake::IterationAsValue(excerpt(name))
        } else if self.script.defines(name) {
            Mistake::UsedBeforeDefined(excerpt(name))
        } else if let Some(family) = self.script.family.filter(|family| family.all.contains(&name)) {
            let problem = self.instance.problem.family().map_or("a general matrix", |member| member.title);
            Mistake::OfFamily { name: name.into(), problem, family: family.title }
        } else if SPECTRA.contains(&name) {
            Mistake::Spectrum(name.into())
        } else {
            Mistake::Unknown { name: excerpt(name), meant }
        }
    }
}
