//! A JACK server and a display of the test's own, out of reach of the machine's sound devices.

use std::io::{self, BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::time::{Duration, Instant};
use std::{env, thread};

use anyhow::{Context, Result, ensure};
use jack::contrib::ClosureProcessHandler;
use jack::{
    AudioIn, AudioOut, Client, ClientOptions, Control, LoggerType, MidiOut, RawMidi,
    TransportState, jack_sys,
};

/// Not the wrapper's default, so that a plugin activated at the wrong rate would show.
pub const RATE: u32 = 44_100;
const PATIENCE: Duration = Duration::from_secs(30);

/// JACK has room for eight servers, and frees a crashed one's place only when its name returns.
const SERVER: &str = "esola-test";

/// The beats of a bar, and their unit. There are [`BEATS_PER_S`] of them.
pub type Signature = &'static (u8, u8);
pub const BEATS_PER_S: f64 = 4.0;

/// JACK's timebase callback, as a sequencer would have it.
unsafe extern "C" fn count_bars(
    _: jack_sys::jack_transport_state_t,
    _: jack_sys::jack_nframes_t,
    position: *mut jack_sys::jack_position_t,
    _: std::ffi::c_int,
    signature: *mut std::ffi::c_void,
) {
    const TICKS: f64 = 1920.0;
    // SAFETY: JACK lends the position, and the argument is a `Signature`.
    let (position, &(count, unit)) = unsafe { (&mut *position, &*signature.cast::<(u8, u8)>()) };
    let beats = f64::from(position.frame) / f64::from(RATE) * BEATS_PER_S;
    position.valid = jack_sys::JackPositionBBT;
    position.bar = 1 + beats as i32 / i32::from(count);
    position.beat = 1 + beats as i32 % i32::from(count);
    position.tick = (beats.fract() * TICKS) as i32;
    (position.beats_per_bar, position.beat_type) = (count.into(), unit.into());
    (position.ticks_per_beat, position.beats_per_minute) = (TICKS, 60.0 * BEATS_PER_S);
}

pub fn without_devices(flags: &str) -> Command {
    let mut command = crate::live(flags);
    command
        .env("JACK_DEFAULT_SERVER", "esola-test-absent")
        .env("ALSA_CONFIG_PATH", "/dev/null")
        .env_remove("DISPLAY");
    command
}

pub struct Running(pub Child);

impl Running {
    pub fn signal(&self, name: &str) -> io::Result<()> {
        let line = format!("kill -{name} {}", self.0.id());
        Command::new("sh").args(["-c", &line]).status().map(drop)
    }

    pub fn exit_code(&mut self) -> Result<Option<i32>> {
        wait_for("an exit", || self.0.try_wait().ok()?).map(|status| status.code())
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        // Asked first, so that a server removes its sockets and shared memory.
        if matches!(self.0.try_wait(), Ok(None))
            && (self.signal("TERM").is_err() || self.exit_code().is_err())
        {
            let _ = self.0.kill();
        }
    }
}

pub fn wait_for<T>(what: &str, mut poll: impl FnMut() -> Option<T>) -> Result<T> {
    let start = Instant::now();
    loop {
        if let Some(found) = poll() {
            return Ok(found);
        }
        ensure!(start.elapsed() < PATIENCE, "gave up waiting for {what}");
        thread::sleep(Duration::from_millis(50));
    }
}

pub struct Studio {
    pub jackd: Running,
    _xvfb: Running,
    display: String,
}

impl Studio {
    /// `None`, after saying so, on a machine that lacks the programs.
    pub fn open() -> Result<Option<Self>> {
        for (program, flag) in [("jackd", "--version"), ("Xvfb", "-help")] {
            if Command::new(program).arg(flag).output().is_err() {
                ensure!(env::var_os("CI").is_none(), "{program} is missing");
                // The harness would hide what `eprintln!` writes in a test that passes.
                writeln!(
                    io::stderr(),
                    "skipped the test through JACK: {program} is missing"
                )?;
                return Ok(None);
            }
        }
        let start = |program, flags: &str, stdout| {
            Command::new(program)
                .args(flags.split(' '))
                .stdout(stdout)
                .stderr(Stdio::null())
                .spawn()
                .map(Running)
        };
        // In synchronous mode a busy machine delays the audio, instead of dropping some. The server
        // waits ten timeouts for a client that was killed, so the timeout is short.
        let flags = format!("-n {SERVER} --no-realtime --sync -t 50 -d dummy -r {RATE} -p 1024");
        let jackd = start("jackd", &flags, Stdio::null())?;
        let flags = "-displayfd 1 -nolisten tcp -noreset -screen 0 1280x900x24";
        let mut xvfb = start("Xvfb", flags, Stdio::piped())?;
        let mut number = String::new();
        BufReader::new(xvfb.0.stdout.take().context("no pipe")?).read_line(&mut number)?;
        ensure!(!number.is_empty(), "Xvfb did not start");
        let display = format!(":{}", number.trim());
        Ok(Some(Self {
            jackd,
            _xvfb: xvfb,
            display,
        }))
    }

    pub fn live(&self, flags: &str) -> Command {
        let mut command = without_devices(flags);
        command
            .env("JACK_DEFAULT_SERVER", SERVER)
            .env("DISPLAY", &self.display);
        command
    }

    pub fn client(&self, name: &str) -> Result<Client> {
        // SAFETY: the crate takes a server's name in no other way. The other test touches the
        // environment only through `std`, which locks it.
        unsafe { env::set_var("JACK_DEFAULT_SERVER", SERVER) };
        jack::set_logger(LoggerType::None);
        wait_for("jackd", || {
            Client::new(name, ClientOptions::NO_START_SERVER).ok()
        })
        .map(|(client, _)| client)
    }

    /// Plays `voice` once through `esola live`, and returns the two sides of what came out.
    /// JACK's transport starts with it, and counts bars in `signature`. The `midi` comes at its start.
    pub fn play(
        &self,
        voice: Vec<f32>,
        flags: &str,
        signature: Signature,
        mut midi: &'static [[u8; 3]],
    ) -> Result<[Vec<f32>; 2]> {
        let client = self.client("tape")?;
        let transport = client.transport();
        transport.stop()?;
        transport.locate(0)?;
        // SAFETY: `signature` is static, and is what `count_bars` takes its argument for.
        let refused = unsafe {
            let signature = std::ptr::from_ref(signature).cast_mut().cast();
            jack_sys::jack_set_timebase_callback(client.raw(), 0, Some(count_bars), signature)
        };
        ensure!(refused == 0, "JACK has another timebase");
        let mut out = client.register_port("out", AudioOut::default())?;
        let left = client.register_port("left", AudioIn::default())?;
        let right = client.register_port("right", AudioIn::default())?;
        let mut keys = client.register_port("keys", MidiOut::default())?;
        let (frames, mut voice) = (voice.len(), voice.into_iter());
        let (sender, heard) = mpsc::channel();
        let tape = ClosureProcessHandler::new(move |_, scope| {
            let is_patched = right.connected_count().is_ok_and(|count| count > 0);
            let rolling = transport
                .query_state()
                .is_ok_and(|state| state == TransportState::Rolling);
            let has_keys = keys.connected_count().is_ok_and(|count| count > 0);
            let mut writer = keys.writer(scope);
            if rolling && has_keys {
                for bytes in std::mem::take(&mut midi) {
                    let _ = writer.write(&RawMidi { time: 0, bytes });
                }
            }
            if is_patched && !rolling {
                let _ = transport.start();
            }
            out.as_mut_slice(scope)
                .fill_with(|| rolling.then(|| voice.next()).flatten().unwrap_or(0.0));
            if rolling {
                let _ = sender.send([&left, &right].map(|port| port.as_slice(scope).to_vec()));
            }
            Control::Continue
        });
        let _tape = client.activate_async((), tape)?;

        let flags = format!(
            "--input tape:out --output tape:left,tape:right --midi-input tape:keys {flags}"
        );
        let mut esola = Running(self.live(&flags).spawn()?);
        let mut sides = [Vec::new(), Vec::new()];
        while sides[0].len() < frames {
            for (side, block) in sides.iter_mut().zip(heard.recv_timeout(PATIENCE)?) {
                side.extend(block);
            }
        }
        ensure!(esola.0.try_wait()?.is_none(), "esola live ended early");
        Ok(sides)
    }
}
