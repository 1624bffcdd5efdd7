//! What a verdict covers, and the helpers of the tests in the folders below.

use std::sync::Arc;

use super::eval::{Case, Evaluator};
use super::instance::{self, Options};
use super::outcome::{Outcome, Scope, Verdict};
use super::session::Session;
use super::workbench::Workbench;
use super::{Coverage, Trouble};
use crate::arith::{ExactMatrix, fraction};
use crate::language::resolve::{Overrides, Resolver};
use crate::language::syntax::{Script, Text};
use crate::language::tree::{Checked, Node};
use crate::model::Instance;
use crate::settings::Settings;

/// A = δI + (1 − δ)J + εD, for δ = 1/10 and ε = 1/5.
pub fn instance(n: usize) -> Instance {
    Instance::of(&crate::Family::new(n).delta(fraction(1, 10)).eps(fraction(1, 5)).build().unwrap())
}

/// The script's one expression; `None` where its shapes do not fit.
pub fn try_expression(text: &str, instance: &Instance) -> Option<Arc<Node>> {
    let script = Script::default().with_expressions(&Text { name: "test".into(), content: text.into() }).unwrap();
    Some(Resolver::new(&script, instance, &Overrides::default()).wanted(&script.wanted[0]).ok()?.node)
}

#[track_caller]
pub fn expression(text: &str, instance: &Instance) -> Arc<Node> {
    try_expression(text, instance).expect(text)
}

pub fn claim(text: &str, instance: &Instance) -> (Script, Checked) {
    let script = Script::parse("test", text).unwrap();
    let checked = Resolver::new(&script, instance, &Overrides::default()).claim(&script.claims[0]).expect(text);
    (script, checked)
}

pub fn with_evaluator<T>(instance: &Instance, settings: &Settings, run: impl FnOnce(&Evaluator) -> T) -> T {
    let session = Session::new(instance, settings).unwrap();
    run(&Evaluator::new(&Workbench::exact(&session)))
}

pub fn exact_value(text: &str, instance: &Instance) -> ExactMatrix {
    let node = expression(text, instance);
    let value = with_evaluator(instance, &Settings::default(), |evaluator| evaluator.value(&node, &Case::default()));
    value.expect(text).exact().expect(text).clone()
}

pub fn try_outcome(text: &str, instance: &Instance) -> Result<Outcome, Trouble> {
    let (script, checked) = claim(text, instance);
    let session = Session::new(instance, &Settings::default()).unwrap();
    instance::judge(&script, &script.claims[0], &checked, &session, &Options::default())
}

pub fn outcome(text: &str, instance: &Instance) -> Outcome {
    try_outcome(text, instance).expect(text)
}

#[test]
fn a_proof_covers_only_what_it_ranged_over() {
    let instance = instance(3);
    let identity = outcome("A == delta*I + (1 - delta)*J + eps*D", &instance);
    assert_eq!((identity.verdict, identity.scope()), (Verdict::Holds, Scope::AllParameters));

    let inequality = outcome("delta <= 1/2", &instance);
    assert_eq!((inequality.verdict, inequality.scope()), (Verdict::Holds, Scope::Instance));
    assert!(!inequality.covers.ranges_over("delta"));
}

#[test]
fn a_proof_that_held_a_free_parameter_is_none_of_a_region() {
    let instance = Instance::of(&crate::Family::new(3).build().unwrap());
    let over_region = |text| Coverage { every_n: false, region: true }.as_wide_as_asked(outcome(text, &instance));
    assert_eq!(outcome("delta <= 1/2", &instance).verdict, Verdict::Holds);
    assert_eq!(over_region("delta <= 1/2").verdict, Verdict::Undecided);
    assert_eq!(over_region("(1 + delta)^2 == 1 + 2*delta + delta^2").verdict, Verdict::Holds);
}
