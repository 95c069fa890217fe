//! The `nemoloc` program.

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    nemoloc::command_line()
}

/// A build for a newer CPU would die on an older one without a word. Testing for the features
/// cannot help, since the test itself may be compiled to the missing instructions; so a handler
/// is set before any other code runs, and it only makes two system calls.
#[cfg(target_os = "linux")]
mod older_cpu {
    const MESSAGE: &str = "error: illegal instruction: this nemoloc was built for a newer CPU than \
        this one. Rebuild it here, or for any x86-64 node with RUSTFLAGS=\"-C target-cpu=x86-64\" \
        (x86-64-v3 if all have AVX2).\n";

    extern "C" fn explain(_: libc::c_int) {
        // SAFETY: both calls are allowed in a signal handler, and the message is static.
        unsafe {
            libc::write(libc::STDERR_FILENO, MESSAGE.as_ptr().cast(), MESSAGE.len());
            libc::_exit(1);
        }
    }

    extern "C" fn install() {
        // SAFETY: `explain` has a handler's signature and never returns.
        unsafe { libc::signal(libc::SIGILL, explain as *const () as libc::sighandler_t) };
    }

    #[used]
    #[unsafe(link_section = ".init_array.00001")]
    static INSTALL: extern "C" fn() = install;
}
