//! Reports and groups run on threads of their own, not as rayon tasks: they wait on shared work that itself uses rayon.

use std::cell::Cell;
use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::thread::{self, Scope, ScopedJoinHandle};

use crate::progress::Progress;

/// Room for the deepest expression that the limits allow.
pub const STACK: usize = 32 << 20;
/// A thread takes at most so many small pieces of work at once.
const LONGEST_RUN: usize = 16;

pub fn threads() -> usize {
    rayon::current_num_threads()
}

thread_local!(static IS_ROOMY: Cell<bool> = const { Cell::new(false) });

/// Starts a thread that has a stack of the full size, if one can be had.
fn spawn<'scope, R: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> R + Send + 'scope,
) -> Option<ScopedJoinHandle<'scope, R>> {
    let roomy = || {
        IS_ROOMY.set(true);
        work()
    };
    thread::Builder::new().stack_size(STACK).spawn_scoped(scope, roomy).ok()
}

fn join<R>(thread: ScopedJoinHandle<R>) -> R {
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

/// Does the work on such a thread, and something else on this one meanwhile.
pub fn beside<R: Send>(work: impl Fn() -> R + Sync, meanwhile: impl FnOnce()) -> R {
    thread::scope(|scope| {
        let thread = spawn(scope, &work);
        meanwhile();
        thread.map_or_else(&work, join)
    })
}

/// The results are in the order of the items.
pub fn map<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let worker = || {
        let take = || Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&index| index < items.len());
        std::iter::from_fn(take).map(|index| (index, work(&items[index]))).collect::<Vec<_>>()
    };
    let (count, takes_part) = (if items.len() > 1 { threads().min(items.len()) } else { 1 }, IS_ROOMY.get());
    let mut results: Vec<(usize, R)> = thread::scope(|scope| {
        let threads: Vec<_> = (usize::from(takes_part)..count).filter_map(|_| spawn(scope, worker)).collect();
        let own = if takes_part || threads.is_empty() { worker() } else { Vec::new() };
        threads.into_iter().flat_map(join).chain(own).collect()
    });
    results.sort_by_key(|result| result.0);
    results.into_iter().map(|result| result.1).collect()
}

/// Runs of results in order, each with its first index.
type Runs<R> = VecDeque<(usize, Vec<R>)>;

struct Taker<F, E> {
    next: usize,
    take: F,
    outcome: Result<(), E>,
}

impl<F, E> Taker<F, E> {
    /// Takes the runs whose turn has come.
    fn serve<R>(&mut self, runs: &mut Runs<R>)
    where
        F: FnMut(usize, R) -> Result<(), E>,
    {
        while let Some((start, results)) = runs.pop_front_if(|run| run.0 == self.next && self.outcome.is_ok()) {
            self.next += results.len();
            self.outcome = (start..).zip(results).try_for_each(|(index, result)| (self.take)(index, result));
        }
    }
}

/// Works on each index up to `count`, with a thread for each of the `states`, and hands the results to `take` in order
/// until that fails. Each thread hands over its own, since memory that another core frees is slow to use again. `name`
/// is for a person who is watching.
pub fn in_order<S: Send, R: Send, E: Send>(
    name: &'static str,
    count: usize,
    states: &mut [S],
    work: impl Fn(&mut S, usize) -> R + Sync,
    take: impl FnMut(usize, R) -> Result<(), E> + Send,
) -> Result<(), E> {
    let (run, unclaimed) = ((count / (16 * states.len().max(1))).clamp(1, LONGEST_RUN), AtomicUsize::new(0));
    let (taker, progress) =
        (Mutex::new(Taker { next: 0, take, outcome: Ok(()) }), Progress::new(name, count.div_ceil(run)));
    let worker = |state: &mut S| {
        let mut waiting = Runs::new();
        while let Some(start) = Some(unclaimed.fetch_add(run, Ordering::Relaxed)).filter(|&start| start < count) {
            waiting.push_back((start, (start..count.min(start + run)).map(|index| work(state, index)).collect()));
            progress.advance();
            let Ok(mut taker) = taker.try_lock() else { continue };
            taker.serve(&mut waiting);
            if taker.outcome.is_err() {
                break;
            }
        }
        waiting
    };
    let Some((own, others)) = states.split_first_mut() else { return Ok(()) };
    let mut left: Vec<_> = thread::scope(|scope| {
        let others = others.iter_mut().take(count.saturating_sub(1));
        let threads: Vec<_> = others.filter_map(|state| spawn(scope, || worker(state))).collect();
        worker(own).into_iter().chain(threads.into_iter().flat_map(join)).collect()
    });
    left.sort_by_key(|run| run.0);
    let mut taker = taker.into_inner().unwrap_or_else(PoisonError::into_inner);
    taker.serve(&mut left.into());
    taker.outcome
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_come_in_order_until_one_is_refused() {
        for (threads, refused) in [(1, 5000), (3, 5000), (3, 777)] {
            let mut taken = Vec::new();
            let take = |index, square| {
                taken.push(square);
                if index == refused { Err(index) } else { Ok(()) }
            };
            let outcome = in_order("", 2001, &mut vec![(); threads], |(), index| index * index, take);
            assert_eq!(outcome.err(), (refused < 2001).then_some(refused));
            assert_eq!(taken, Vec::from_iter((0..=refused.min(2000)).map(|index| index * index)));
        }
    }
}
