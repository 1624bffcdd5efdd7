//! The words for every error, warning, reason and witness. The rest of the library passes data, so
//! nothing can decide by the text of a message, and only this folder and `cli` name a flag.

mod number;
