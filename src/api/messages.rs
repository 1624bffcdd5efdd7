//! Warnings and notes. Each is said once, as soon as it is known.

use std::fmt::Display;
use std::sync::{Arc, Mutex};

use crate::language::mistake::LocatedMistake;
use crate::language::syntax::Script;
use crate::settings::Progress;
use crate::sync::lock;

pub struct Messages {
    progress: Arc<dyn Progress>,
    said: Mutex<Vec<String>>,
}

impl Messages {
    pub fn new(progress: &Arc<dyn Progress>) -> Self {
        Self { progress: progress.clone(), said: Mutex::default() }
    }

    pub fn warn(&self, warning: impl Display) {
        self.say(format!("warning: {warning}"));
    }

    pub fn note(&self, note: impl Display) {
        self.say(format!("note: {note}"));
    }

    /// Of text that is legal but seldom meant.
    pub fn warn_of(&self, script: &Script, suspicions: &[LocatedMistake]) {
        suspicions.iter().for_each(|suspicion| self.warn(script.diagnostic(suspicion.clone())));
    }

    fn say(&self, message: String) {
        let mut said = lock(&self.said);
        if !said.contains(&message) {
            self.progress.message(&message);
            said.push(message);
        }
    }

    pub fn all(&self) -> Vec<String> {
        lock(&self.said).clone()
    }
}
