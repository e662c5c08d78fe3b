//! Turns the bytes of one fuzzer input into a case, and asks the oracles about it.

use revcheck_generators::Choices;

use super::Check;
use crate::{Error, Failure};

impl Check {
    /// Judges the case that `bytes` choose: its program, then every scheduling and identifier
    /// decision. A failure comes back shrunk, and saved if there is a folder for it.
    ///
    /// # Errors
    /// As [`Check::run`].
    pub fn judge_bytes(&self, bytes: &[u8]) -> Result<Option<Failure>, Error> {
        let oracles = self.validated()?;
        let judge = self.judge(&oracles);
        let found = self.generated(judge, || Choices::from_bytes(bytes), &mut judge.tally()).err();
        Ok(found.map(|failure| self.finish(judge, *failure, "the fuzzer's input".into())))
    }

    /// The whole body of a fuzz target: [`Check::judge_bytes`], saving failure files in
    /// `revcheck-failures` unless [`Check::out`] names another folder.
    ///
    /// # Panics
    /// On a failure, with the shrunk counterexample and the path of its file.
    #[track_caller]
    pub fn fuzz(&self, bytes: &[u8]) {
        match self.judge_bytes(bytes) {
            Ok(None) => {}
            Ok(Some(mut failure)) => {
                if self.out.is_none() {
                    failure.save(crate::failure::DEFAULT_FOLDER.as_ref(), "");
                }
                panic!("{failure}")
            }
            Err(error) => panic!("{error}"),
        }
    }
}
