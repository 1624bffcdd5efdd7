//! The paper's claims: text in the claim language, embedded in the binary.

use std::sync::LazyLock;

use itertools::Itertools;

use crate::error::{Result, bail, excerpt};
use crate::language::builtins::suggestion;
use crate::language::syntax::{Claim, Script};

const PRELUDE: &str = include_str!("claims/prelude.claims");

/// The one claim that is Rust: see `two_epochs`.
pub const TWO_EPOCHS: &str = "eq-2.10";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Group {
    Setting,
    Identities,
    Lemmas,
    Proofs,
    Recurrence,
    FirstIteration,
    OtherOrders,
}

impl Group {
    pub const ALL: [Self; 7] = [
        Self::Setting,
        Self::Identities,
        Self::Lemmas,
        Self::Proofs,
        Self::Recurrence,
        Self::FirstIteration,
        Self::OtherOrders,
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
            Self::Setting | Self::Proofs | Self::OtherOrders => "all",
        }
    }

    pub fn script(self) -> &'static Script {
        static SCRIPTS: LazyLock<[Script; 7]> = LazyLock::new(|| Group::ALL.map(Group::parse));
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
    /// Whether it asks for a constant that bounds `Mv` for every v.
    pub fn bounds_every_v(&self) -> bool {
        self.mentions("Mv") && self.mentions("rho")
    }

    /// Whether it bounds Ā^(t) over a range of t.
    pub fn bounds_every_epoch(&self) -> bool {
        self.mentions("Abar") && !self.claim.loops.is_empty()
    }

    /// Whether its text names this, directly or through a definition.
    pub fn mentions(&self, name: &str) -> bool {
        let definitions = self.script.definitions_behind(self.claim.expressions());
        let mut pending =
            self.claim.expressions().chain(definitions.iter().map(|definition| &definition.body)).collect_vec();
        while let Some(expr) = pending.pop() {
            if expr.name() == Some(name) {
                return true;
            }
            pending.extend(&expr.args);
        }
        false
    }
}

pub fn entries() -> impl Iterator<Item = Entry<'static>> {
    Group::ALL.into_iter().flat_map(Group::entries)
}

/// `lemma-3.3` names everything under `lemma-3.3/`.
pub fn names_claim(name: &str, claim: &Claim) -> bool {
    claim.id.strip_prefix(name).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

/// Those of the entries that are named; all of them where none is.
pub fn select(among: impl Iterator<Item = Entry<'static>>, names: &[impl AsRef<str>]) -> Result<Vec<Entry<'static>>> {
    let among = among.collect_vec();
    let matches = |entry: &Entry, name: &str| names_claim(name, entry.claim);
    if let Some(name) = names.iter().map(AsRef::as_ref).find(|name| !among.iter().any(|entry| matches(entry, name))) {
        if let Some(elsewhere) = entries().find(|entry| matches(entry, name)) {
            bail!("`{name}` is not among these claims; `verify {}` runs it", elsewhere.group.command());
        }
        let ids = among
            .iter()
            .flat_map(|entry| [entry.claim.id.as_str(), entry.claim.id.split('/').next().unwrap_or_default()]);
        let hint = suggestion(name, ids).map(|id| format!(" did you mean `{id}`?")).unwrap_or_default();
        bail!("no claim has the id `{}`;{hint} `verify list` shows them all", excerpt(name));
    }
    Ok(among
        .into_iter()
        .filter(|entry| names.is_empty() || names.iter().any(|name| matches(entry, name.as_ref())))
        .collect())
}
