//! What workers need of the operating system: stacks, limits, logs and a quick exit.

use crate::budgets::STACK;
use std::path::PathBuf;
use std::{io, thread};
use tracing_subscriber::{EnvFilter, fmt::format::FmtSpan};

/// A thread with enough stack for any call into the library.
pub fn deep_thread() -> thread::Builder {
    thread::Builder::new().stack_size(STACK)
}

/// Logs to standard error, as `RUST_LOG` says or else by how often `-v` was given.
pub fn start_logging(verbosity: u8) {
    let filter = match (std::env::var("RUST_LOG"), verbosity) {
        (Ok(directives), _) if !directives.is_empty() => EnvFilter::new(directives),
        (_, 0) => return,
        (_, 1) => EnvFilter::new("gpprove=info"),
        (_, 2) => EnvFilter::new("gpprove=debug"),
        _ => EnvFilter::new("gpprove=trace"),
    };
    let log = tracing_subscriber::fmt()
        .with_env_filter(filter)
        .with_span_events(FmtSpan::CLOSE);
    // This fails only if there is a log already.
    let _ = log
        .log_internal_errors(false)
        .with_ansi(false)
        .with_writer(io::stderr)
        .try_init();
}

/// The path to start a worker from. On Linux it stays valid if an upgrade replaces the binary while an editor runs it.
pub fn this_program() -> io::Result<PathBuf> {
    let path = std::env::current_exe()?;
    Ok(if cfg!(target_os = "linux") && !path.exists() {
        "/proc/self/exe".into()
    } else {
        path
    })
}

/// Whether a process with this identifier can be seen. Outside Unix none can.
#[cfg(unix)]
pub fn is_running(process: u32) -> bool {
    // To `kill`, 0 and the negative numbers stand for groups of processes.
    let Ok(process @ 1..) = libc::pid_t::try_from(process) else {
        return false;
    };
    // SAFETY: `kill` takes no pointers, and with the signal 0 it sends nothing.
    let is_ours = unsafe { libc::kill(process, 0) } == 0;
    is_ours || io::Error::last_os_error().raw_os_error() == Some(libc::EPERM)
}

#[cfg(not(unix))]
pub fn is_running(_process: u32) -> bool {
    false
}

/// Each Z3 context fills 16 MB of tables. With huge pages, and with freed memory kept for the next context, that
/// takes 1 ms and not 10. Only glibc reads this, and the user's own setting wins.
pub fn allocator_settings() -> Option<(&'static str, &'static str)> {
    const NAME: &str = "GLIBC_TUNABLES";
    const VALUE: &str = "glibc.malloc.hugetlb=1:glibc.malloc.mmap_threshold=33554432:\
        glibc.malloc.trim_threshold=134217728:glibc.malloc.top_pad=50331648";
    std::env::var_os(NAME).is_none().then_some((NAME, VALUE))
}

/// Makes allocations beyond `mebibytes` fail. What is mapped already, such as the stacks, would count, so it is added.
#[cfg(unix)]
pub fn limit_memory(mebibytes: u64) {
    let bytes = mebibytes
        .saturating_mul(1 << 20)
        .saturating_add(own_size("VmData:"));
    let bytes = libc::rlim_t::try_from(bytes).unwrap_or(libc::RLIM_INFINITY);
    for (resource, most) in [(libc::RLIMIT_DATA, bytes), (libc::RLIMIT_CORE, 0)] {
        let mut limit = libc::rlimit {
            rlim_cur: 0,
            rlim_max: 0,
        };
        // SAFETY: both calls get a pointer to a live `rlimit`.
        unsafe {
            if libc::getrlimit(resource, &mut limit) == 0 {
                limit.rlim_cur = limit.rlim_cur.min(most);
                libc::setrlimit(resource, &limit);
            }
        }
    }
}

#[cfg(not(unix))]
pub fn limit_memory(_mebibytes: u64) {}

/// The most bytes that this process has held.
pub fn peak_memory() -> u64 {
    own_size("VmHWM:")
}

/// One of Linux's figures on this process, in bytes; elsewhere 0.
fn own_size(field: &str) -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kibibytes = status
        .lines()
        .find_map(|line| line.strip_prefix(field)?.split_whitespace().next());
    kibibytes
        .and_then(|number| number.parse::<u64>().ok())
        .unwrap_or(0)
        << 10
}

/// Skips the exit handlers: Z3's would free memory that other threads still use.
pub fn exit_now() -> ! {
    #[cfg(unix)]
    // SAFETY: `_exit` has no preconditions.
    unsafe {
        libc::_exit(0)
    }
    #[cfg(not(unix))]
    std::process::exit(0)
}
