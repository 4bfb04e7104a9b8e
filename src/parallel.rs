//! Reports run on threads of their own, not as rayon tasks: they wait on shared work that itself uses rayon.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

/// Room for the deepest expression that the limits allow.
const STACK: usize = 32 << 20;

/// The results are in the order of the items.
pub fn map<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let worker = || {
        let take = || Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&index| index < items.len());
        std::iter::from_fn(take).map(|index| (index, work(&items[index]))).collect::<Vec<_>>()
    };
    let count = if items.len() > 1 { rayon::current_num_threads().min(items.len()) } else { 1 };
    let mut results: Vec<(usize, R)> = thread::scope(|scope| {
        let threads: Vec<_> = (0..count)
            .filter_map(|_| thread::Builder::new().stack_size(STACK).spawn_scoped(scope, worker).ok())
            .collect();
        threads
            .into_iter()
            .flat_map(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    });
    // Any that are left, if no thread could be had.
    results.extend(worker());
    results.sort_by_key(|result| result.0);
    results.into_iter().map(|result| result.1).collect()
}
