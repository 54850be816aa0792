//! The floating-point mode: ours while we compute, the host's whenever its code runs.

/// Holds the default mode (no traps, round to nearest, gradual underflow) until it is dropped,
/// and then restores the host's mode and exception flags.
pub(crate) struct DefaultFloatMode {
    host: register::State,
}

impl DefaultFloatMode {
    pub fn enter() -> Self {
        let host = register::read();
        register::write(register::DEFAULT);
        Self { host }
    }

    /// Runs the host's own code, such as a callback, in the host's mode.
    pub fn as_host<R>(&self, call: impl FnOnce() -> R) -> R {
        let _ours = Self { host: register::read() };
        register::write(self.host);
        call()
    }
}

impl Drop for DefaultFloatMode {
    fn drop(&mut self) {
        register::write(self.host);
    }
}

#[cfg(target_arch = "x86_64")]
mod register {
    use std::arch::asm;

    pub type State = u32;
    pub const DEFAULT: State = 0x1f80;

    pub fn read() -> State {
        let mut state: State = 0;
        // SAFETY: stores MXCSR into a local.
        unsafe { asm!("stmxcsr [{}]", in(reg) &mut state, options(nostack)) };
        state
    }

    pub fn write(state: State) {
        // SAFETY: the value is the default or one that was read from the register.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &state, options(nostack)) };
    }
}

#[cfg(target_arch = "aarch64")]
mod register {
    use std::arch::asm;

    pub type State = (u64, u64);
    pub const DEFAULT: State = (0, 0);

    pub fn read() -> State {
        let (control, status);
        // SAFETY: reads FPCR and FPSR.
        unsafe { asm!("mrs {}, fpcr", "mrs {}, fpsr", out(reg) control, out(reg) status) };
        (control, status)
    }

    pub fn write((control, status): State) {
        // SAFETY: the values are the defaults or ones that were read from the registers.
        unsafe { asm!("msr fpcr, {}", "msr fpsr, {}", in(reg) control, in(reg) status) };
    }
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod register {
    pub type State = u8;
    pub const DEFAULT: State = 0;

    pub fn read() -> State {
        DEFAULT
    }

    pub fn write(_: State) {}
}
