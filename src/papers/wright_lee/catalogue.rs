//! The paper's claims: text in the claim language, embedded in the binary.

use std::sync::LazyLock;

use itertools::Itertools;

use crate::error::{Cause, Result, excerpt};
use crate::language::builtins::suggestion;
use crate::language::syntax::{Claim, Script};

const PRELUDE: &str = include_str!("claims/prelude.claims");

/// The one claim that is Rust: see `two_epochs`.
pub const TWO_EPOCHS: &str = "eq-2.10";

/// How a claim is decided.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    /// As any claim of a user's is.
    Plain,
    TwoEpochs,
    /// It holds an engine against the definition, order by order. A large run checks it at a small n.
    Definition,
    /// It bounds `Mv` for every v: see `every_v`.
    EveryV,
    /// It bounds Ā^(t) over a range of t: see `epochs`.
    EveryEpoch,
    /// The same, and its constant is the least ρ̄.
    Domination,
    /// It is a step in the proof of other claims, and is shown only with the theorems. It takes ρ̄ as they do.
    Premise,
}

const ROUTES: [(&str, Route); 9] = [
    ("eq-1.6", Route::Definition),
    ("eq-2.9", Route::Definition),
    (TWO_EPOCHS, Route::TwoEpochs),
    ("lemma-3.5/remainder", Route::EveryV),
    ("lemma-3.5/bound", Route::EveryV),
    ("theorem-3.6/d", Route::EveryV),
    ("theorem-3.7/domination", Route::Domination),
    ("lemma-3.8/together", Route::Premise),
    ("theorem-3.9/constant", Route::EveryEpoch),
];

/// The claims whose greatest constant is ρ̄.
pub const THEOREM_3_6: &str = "theorem-3.6";

/// The chain from the first lemma to the last theorem, and our own claims.
const THEOREMS: [&str; 13] = [
    "lemma-3.1",
    "lemma-3.2",
    "lemma-3.3",
    "lemma-3.4",
    "lemma-3.5",
    THEOREM_3_6,
    "theorem-3.7",
    "eq-3.33",
    "lemma-3.8",
    "theorem-3.9",
    "theorem-3.10/step",
    "theorem-3.10/expected-corrected",
    "stronger",
];

#[derive(Debug, thiserror::Error)]
#[rustfmt::skip]
pub enum BadId {
    /// With the command that runs it.
    #[error("`{0}` is not among these claims; `verify {1}` runs it")]
    Elsewhere(String, &'static str),
    /// With the id that was probably meant.
    #[error("no claim has the id `{}`;{} `verify list` shows them all", .0, .1.as_ref().map(|id| format!(" did you mean `{id}`?")).unwrap_or_default())]
    Unknown(String, Option<String>),
}

impl Cause for BadId {}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Group {
    Setting,
    Identities,
    Lemmas,
    Proofs,
    Recurrence,
    FirstIteration,
    OtherOrders,
    Stronger,
}

impl Group {
    pub const ALL: [Self; 8] = [
        Self::Setting,
        Self::Identities,
        Self::Lemmas,
        Self::Proofs,
        Self::Recurrence,
        Self::FirstIteration,
        Self::OtherOrders,
        Self::Stronger,
    ];

    pub fn source(self) -> String {
        let text = match self {
            Self::Setting => include_str!("claims/setting.claims"),
            Self::Identities => include_str!("claims/identities.claims"),
            Self::Lemmas => include_str!("claims/lemmas.claims"),
            Self::Proofs => include_str!("claims/proofs.claims"),
            Self::Recurrence => include_str!("claims/recurrence.claims"),
            Self::FirstIteration => include_str!("claims/first_iteration.claims"),
            Self::OtherOrders => include_str!("claims/other_orders.claims"),
            Self::Stronger => include_str!("claims/stronger.claims"),
        };
        [PRELUDE, text].join("\n")
    }

    /// The narrowest command that runs it.
    pub fn command(self) -> &'static str {
        match self {
            Self::Identities => "identities",
            Self::Lemmas => "lemmas",
            Self::Recurrence => "recurrence",
            Self::FirstIteration => "first-iteration",
            Self::Setting | Self::Proofs | Self::OtherOrders | Self::Stronger => "all",
        }
    }

    pub fn script(self) -> &'static Script {
        static SCRIPTS: LazyLock<[Script; 8]> = LazyLock::new(|| Group::ALL.map(Group::parse));
        &SCRIPTS[self as usize]
    }

    fn parse(self) -> Script {
        let mut script = Script::parse("the catalogue", &self.source()).expect("the catalogue is tested");
        if let Some(place) = script.claims.iter().position(|claim| claim.id == "eq-2.9") {
            let title = Some("E f against all pairs of epochs".into());
            script.claims.insert(
                place + 1,
                Claim { id: TWO_EPOCHS.into(), citation: Some("(2.10)".into()), title, ..Claim::default() },
            );
        }
        script
    }

    pub fn entries(self) -> impl Iterator<Item = Entry<'static>> {
        self.script().claims.iter().map(move |claim| Entry { group: self, script: self.script(), claim })
    }
}

#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub group: Group,
    pub script: &'a Script,
    pub claim: &'a Claim,
}

impl Entry<'_> {
    pub fn route(&self) -> Route {
        ROUTES.iter().find(|(id, _)| *id == self.claim.id).map_or(Route::Plain, |&(_, route)| route)
    }

    /// All of the recurrence rests on ρ̄, but for the theorem that gives it.
    pub fn needs_rho_bar(&self) -> bool {
        self.group == Group::Recurrence && !self.claim.is_named(THEOREM_3_6)
    }
}

pub fn entries() -> impl Iterator<Item = Entry<'static>> {
    Group::ALL.into_iter().flat_map(Group::entries)
}

/// What `verify theorems` proves. The slips in the paper's proofs are not among them.
pub fn theorems() -> impl Iterator<Item = Entry<'static>> {
    let is_statement = |entry: &Entry| entry.group != Group::Proofs && !entry.claim.id.contains("last-step");
    entries().filter(is_statement).filter(|entry| THEOREMS.iter().any(|name| entry.claim.is_named(name)))
}

/// What a group's command checks: all but the premises that are not named.
pub fn of_groups(groups: &[Group], names: &[impl AsRef<str>]) -> Result<Vec<Entry<'static>>> {
    let is_shown =
        |entry: &Entry| entry.route() != Route::Premise || names.iter().any(|name| name.as_ref() == entry.claim.id);
    select(groups.iter().flat_map(|group| group.entries()).filter(is_shown), names)
}

/// Those of the entries that are named; all of them where none is.
pub fn select(among: impl Iterator<Item = Entry<'static>>, names: &[impl AsRef<str>]) -> Result<Vec<Entry<'static>>> {
    let among = among.collect_vec();
    let matches = |entry: &Entry, name: &str| entry.claim.is_named(name);
    if let Some(name) = names.iter().map(AsRef::as_ref).find(|name| !among.iter().any(|entry| matches(entry, name))) {
        if let Some(elsewhere) = entries().find(|entry| matches(entry, name)) {
            return Err(BadId::Elsewhere(name.into(), elsewhere.group.command()).into());
        }
        let ids = among
            .iter()
            .flat_map(|entry| [entry.claim.id.as_str(), entry.claim.id.split('/').next().unwrap_or_default()]);
        return Err(BadId::Unknown(excerpt(name), suggestion(name, ids).map(String::from)).into());
    }
    Ok(among
        .into_iter()
        .filter(|entry| names.is_empty() || names.iter().any(|name| matches(entry, name.as_ref())))
        .collect())
}
