//! Text to terms and states, and back.
