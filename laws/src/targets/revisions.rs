//! Performs requests on the copies of a Rust [`Replica`].

use std::any::Any;

use super::traits::Replica;
use crate::laws::subject::{Answer, Request, Stamp};
use crate::step::{Edit, Rev};

/// Most runs make no more copies than this, so room is made for them at once.
const USUAL_COPIES: usize = 16;

/// What one run has made, by the numbers in its requests.
pub(super) struct Revisions<R> {
    copies: Vec<Option<R>>,
    messages: Vec<(usize, Box<dyn Any>)>,
    versions: Vec<(usize, Box<dyn Any>)>,
}

fn find(kept: &[(usize, Box<dyn Any>)], number: usize) -> Option<&dyn Any> {
    kept.iter().find(|it| it.0 == number).map(|it| &*it.1)
}

fn edit<R: Replica>(replica: &mut R, edit: &Edit) {
    match *edit {
        Edit::Plain(ref op) => replica.apply(op),
        Edit::Move { from, to } => replica.move_element(from, to),
        Edit::Cut { index, count } => replica.delete_range(index, count),
        Edit::Mark { from, to, ref key, ref value } => replica.mark(from, to, key, value),
    }
}

impl<R: Replica> Revisions<R> {
    pub fn new() -> Self {
        Self {
            copies: Vec::with_capacity(USUAL_COPIES),
            messages: Vec::new(),
            versions: Vec::new(),
        }
    }

    /// Gives nothing if the request names something that does not exist.
    pub fn perform(&mut self, request: Request<'_>) -> Option<Answer> {
        match request {
            Request::New { rev, actor, data, .. } => self.keep(rev, R::new(data, actor)),
            Request::Fork { rev, child, actor } => self.keep(child, self.get(rev)?.fork(actor)),
            Request::Reload { rev, child, actor } => self.keep(child, self.get(rev)?.reload(actor)),
            Request::Apply { rev, edits: [only], stamp } => {
                self.change(rev, stamp, |it| edit(it, only))?
            }
            Request::Apply { rev, edits, stamp } => {
                let mut all = |replica: &mut R| edits.iter().for_each(|it| edit(replica, it));
                self.change(rev, stamp, |it| it.transaction(&mut all))?;
            }
            Request::Undo { rev, stamp } => self.change(rev, stamp, R::undo)?,
            Request::Redo { rev, stamp } => self.change(rev, stamp, R::redo)?,
            Request::Join { rev, other, base } => {
                let mut mine = self.copies.get_mut(rev)?.take()?;
                let joined = mine.join(self.get(other)?, base.and_then(|base| self.get(base)));
                self.keep(rev, mine);
                return Some(joined.map_or(Answer::Conflict, |()| Answer::Done));
            }
            Request::Read { rev, view: None } => return Some(Answer::Value(self.get(rev)?.read())),
            Request::Read { rev, view: Some(name) } => {
                return Some(Answer::Value(self.get(rev)?.view(name)));
            }
            Request::Deliver { rev, message } => {
                self.copies.get_mut(rev)?.as_mut()?.deliver(find(&self.messages, message)?);
            }
            Request::Version { rev, version } => {
                self.versions.push((version, self.get(rev)?.version()))
            }
            Request::Checkout { rev, version } => {
                let replica = self.copies.get_mut(rev)?.as_mut()?;
                return Some(Answer::Value(replica.checkout(find(&self.versions, version)?)));
            }
            Request::Patch { rev, from, to } => {
                let replica = self.copies.get_mut(rev)?.as_mut()?;
                return Some(Answer::Value(
                    replica.patch(find(&self.versions, from)?, find(&self.versions, to)?),
                ));
            }
        }
        Some(Answer::Done)
    }

    fn get(&self, rev: Rev) -> Option<&R> {
        self.copies.get(rev)?.as_ref()
    }

    fn keep(&mut self, rev: Rev, copy: R) {
        self.copies.resize_with(self.copies.len().max(rev + 1), || None);
        self.copies[rev] = Some(copy);
    }

    fn change(&mut self, rev: Rev, stamp: Stamp, change: impl FnOnce(&mut R)) -> Option<()> {
        let replica = self.copies.get_mut(rev)?.as_mut()?;
        replica.set_time(stamp.time);
        change(replica);
        self.messages.extend(stamp.message.map(|number| (number, replica.message())));
        Some(())
    }
}
