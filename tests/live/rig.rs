//! A JACK server and a display of the test's own, out of reach of the machine's sound devices.

use std::io::{self, BufRead, BufReader, Read, Write};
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

/// Not the default, so that a plugin activated at the wrong rate would show.
pub const RATE: u32 = 44_100;
pub const PERIOD: u32 = 1024;
pub const PATIENCE: Duration = Duration::from_secs(30);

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

/// Starts a server. `None`, after saying so, on a machine that lacks it.
fn start(program: &str, flags: &str, stdout: Stdio) -> Result<Option<Running>> {
    let mut command = Command::new(program);
    command.args(flags.split(' '));
    match command.stdout(stdout).stderr(Stdio::null()).spawn() {
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            ensure!(env::var_os("CI").is_none(), "{program} is missing");
            // The harness would hide what `eprintln!` writes in a test that passes.
            writeln!(io::stderr(), "skipped a test: {program} is missing")?;
            Ok(None)
        }
        child => Ok(Some(Running(child?))),
    }
}

pub struct Screen {
    _xvfb: Running,
    pub display: String,
}

impl Screen {
    pub fn open() -> Result<Option<Self>> {
        let flags = "-displayfd 1 -nolisten tcp -noreset -screen 0 1280x900x24";
        let Some(mut xvfb) = start("Xvfb", flags, Stdio::piped())? else {
            return Ok(None);
        };
        let mut number = String::new();
        BufReader::new(xvfb.0.stdout.take().context("no pipe")?).read_line(&mut number)?;
        ensure!(!number.is_empty(), "Xvfb did not start");
        Ok(Some(Self {
            _xvfb: xvfb,
            display: format!(":{}", number.trim()),
        }))
    }
}

/// What came of playing a voice through `esola live`.
pub struct Take {
    pub sides: [Vec<f32>; 2],
    pub messages: String,
}

/// Something done to the server or to `esola live`, once this many seconds have been heard.
pub type Cue<'a> = (f64, &'a dyn Fn(&Client, &Running) -> Result<()>);

pub struct Studio {
    pub jackd: Running,
    screen: Screen,
}

impl Studio {
    pub fn open() -> Result<Option<Self>> {
        // In synchronous mode a busy machine delays the audio, instead of dropping some. The server
        // waits ten timeouts for a client that was killed, so the timeout is short.
        let flags =
            format!("-n {SERVER} --no-realtime --sync -t 50 -d dummy -r {RATE} -p {PERIOD}");
        let servers = start("jackd", &flags, Stdio::null())?.zip(Screen::open()?);
        Ok(servers.map(|(jackd, screen)| Self { jackd, screen }))
    }

    pub fn live(&self, flags: &str) -> Command {
        let mut command = without_devices(flags);
        command
            .env("JACK_DEFAULT_SERVER", SERVER)
            .env("DISPLAY", &self.screen.display);
        command
    }

    pub fn client(&self, name: &str) -> Result<Client> {
        // SAFETY: the crate takes a server's name in no other way. The other tests touch the
        // environment only through `std`, which locks it.
        unsafe { env::set_var("JACK_DEFAULT_SERVER", SERVER) };
        jack::set_logger(LoggerType::None);
        wait_for("jackd", || {
            Client::new(name, ClientOptions::NO_START_SERVER).ok()
        })
        .map(|(client, _)| client)
    }

    /// Plays `voice` once through `esola live`, and ends that with Ctrl-C.
    /// JACK's transport starts with it, and counts bars in `signature`. The `midi` comes at its start.
    pub fn play(
        &self,
        voice: Vec<f32>,
        flags: &str,
        signature: Signature,
        mut midi: &'static [[u8; 3]],
        mut cues: &[Cue],
    ) -> Result<Take> {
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
        let tape = client.activate_async((), tape)?;

        let flags = format!(
            "--input tape:out --output tape:left,tape:right --midi-input tape:keys {flags}"
        );
        let mut esola = Running(self.live(&flags).stderr(Stdio::piped()).spawn()?);
        let mut sides = [Vec::new(), Vec::new()];
        while sides[0].len() < frames {
            for (side, block) in sides.iter_mut().zip(heard.recv_timeout(PATIENCE)?) {
                side.extend(block);
            }
            if let [(at_s, act), rest @ ..] = cues
                && sides[0].len() as f64 >= at_s * f64::from(RATE)
            {
                act(tape.as_client(), &esola)?;
                cues = rest;
            }
        }
        ensure!(esola.0.try_wait()?.is_none(), "esola live ended early");
        esola.signal("INT")?;
        ensure!(esola.exit_code()? == Some(0), "Ctrl-C gave a failure");
        let mut messages = String::new();
        let mut stderr = esola.0.stderr.take().context("no pipe")?;
        stderr.read_to_string(&mut messages)?;
        Ok(Take { sides, messages })
    }
}
