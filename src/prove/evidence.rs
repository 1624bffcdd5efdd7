//! What a certificate needs beside a verdict, for a checker to evaluate the claim on its own.

use std::collections::BTreeMap;

use super::region::Parts;
use super::session::Session;
use crate::arith::{Rational, integer};
use crate::language::resolve::family_script;
use crate::language::syntax::{Claim, Script, Standalone};
use crate::language::tree::{Checked, Node, Op};
use crate::model::{Instance, Rule};
use crate::rate::Rate;

#[derive(Clone, Debug)]
pub struct Evidence {
    /// Where the verdict was reached, which need not be the run's own instance.
    pub instance: Instance,
    pub text: Standalone,
    /// Numbers that the claim can name, and that come from outside its text.
    pub given: BTreeMap<String, Rational>,
    /// The factors that the claim may have used.
    pub rates: Vec<Rate>,
    /// Set for a proof over a region.
    pub region: Option<Parts>,
}

impl Evidence {
    pub fn of(script: &Script, claim: &Claim, checked: &Checked, session: &Session) -> Self {
        let instance = session.instance.without_entries();
        let family = instance.problem.family().map(|member| family_script(member.text));
        let own_steps = match &instance.iteration.rule {
            Rule::Written { name, .. } => Some(name.as_str()),
            _ => None,
        };
        let text = script.standalone(claim, family, own_steps);
        let mut given = BTreeMap::from([("epochs".into(), integer(session.settings.epochs))]);
        checked.sides().chain(&checked.budget).for_each(|side| add_given(script, side, &mut given));
        Self { instance, text, given, rates: session.rates_found(), region: None }
    }
}

fn add_given(script: &Script, node: &Node, given: &mut BTreeMap<String, Rational>) {
    if let Op::Given(number) = &node.op {
        given.extend(number.exact().map(|value| (script.text(node.span), value.clone())));
    }
    node.args.iter().for_each(|arg| add_given(script, arg, given));
}
