//! Huge pages of memory, on Linux, for just the work that fills them.
//!
//! They save a quarter of the time of a large report. Elsewhere they would double the memory of a short report, and
//! fill in the sparse matrices whose untouched pages now cost nothing.

use std::sync::{Mutex, PoisonError};

/// Less memory than this is not worth them.
const LEAST_BYTES: usize = 8 << 20;

/// How many calls of [`rationed`] are under way, and how many of [`filling`].
static UNDER_WAY: Mutex<[usize; 2]> = Mutex::new([0; 2]);

struct Call(usize);

impl Call {
    fn begin(kind: usize) -> Self {
        change(|counts| counts[kind] += 1);
        Self(kind)
    }
}

impl Drop for Call {
    fn drop(&mut self) {
        change(|counts| counts[self.0] -= 1);
    }
}

fn change(edit: impl FnOnce(&mut [usize; 2])) {
    let mut counts = UNDER_WAY.lock().unwrap_or_else(PoisonError::into_inner);
    let are_withheld = |[rationing, filling]: [usize; 2]| rationing > 0 && filling == 0;
    let before = are_withheld(*counts);
    edit(&mut counts);
    if are_withheld(*counts) != before {
        withhold(!before);
    }
}

#[cfg(target_os = "linux")]
fn withhold(are_withheld: bool) {
    // A process that was started without them stays so. A refusal costs only time or memory.
    static MAY_HAVE: std::sync::LazyLock<bool> =
        std::sync::LazyLock::new(|| rustix::thread::transparent_huge_pages_are_disabled() == Ok(false));
    if *MAY_HAVE {
        let _ = rustix::thread::disable_transparent_huge_pages(are_withheld);
    }
}

#[cfg(not(target_os = "linux"))]
fn withhold(_: bool) {}

/// Does some work in which only [`filling`] gets huge pages.
pub fn rationed<T>(work: impl FnOnce() -> T) -> T {
    let _call = Call::begin(0);
    work()
}

/// Does some work that writes to about so many bytes of new memory.
pub fn filling<T>(bytes: usize, work: impl FnOnce() -> T) -> T {
    let _call = (bytes >= LEAST_BYTES).then(|| Call::begin(1));
    work()
}
