# shellcheck shell=bash
# A Windows of the checks' own: Wine, with a screen, sound devices and Python, all under target/.

start_wine() {
    apt_install gcc-mingw-w64-x86-64 wine wine64 pulseaudio pulseaudio-utils python3-venv \
        xvfb libgl1 libgl1-mesa-dri libglx-mesa0
    export WINEPREFIX=$work/wine WINEDEBUG=-all LC_ALL=C.UTF-8
    # No offers to download .NET or a browser, no entries in the user's menus, and no debugger.
    export WINEDLLOVERRIDES='mscoree,mshtml,winemenubuilder.exe,winedbg.exe='
    # A socket's path has to be short.
    sockets=$(mktemp -d)
    trap 'wineserver -k || true; jobs -p | xargs -r kill; rm -rf "$sockets"' EXIT

    Xvfb -displayfd 3 -nolisten tcp -noreset -screen 0 2400x1700x24 3>"$sockets/display" 2>/dev/null &
    export PULSE_SERVER=unix:$sockets/sound
    # A microphone at 44.1 kHz, which sings what is played to `singer`, and loudspeakers at 48 kHz.
    HOME=$sockets XDG_RUNTIME_DIR=$sockets DBUS_SESSION_BUS_ADDRESS=disabled: \
        pulseaudio -n --exit-idle-time=-1 --log-target=file:"$work/pulse.log" \
        -L "module-native-protocol-unix socket=$sockets/sound auth-anonymous=1" \
        -L 'module-null-sink sink_name=speakers rate=48000' \
        -L 'module-null-sink sink_name=singer rate=44100' \
        -L 'module-remap-source source_name=microphone master=singer.monitor' 2>/dev/null &
    timeout 30 bash -c "until [[ -s $sockets/display ]] && pactl set-default-source microphone 2>/dev/null; do sleep 0.2; done" ||
        fail "Xvfb or PulseAudio did not start"
    pactl set-default-sink speakers
    DISPLAY=:$(<"$sockets/display")
    export DISPLAY

    wineboot --init 2>/dev/null
    # Rust's standard library needs this, which Windows 10 has and Wine 8 lacks.
    local random=$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll
    [[ -f $random ]] || x86_64-w64-mingw32-gcc -shared -o "$random" -x c - -ladvapi32 <<'C'
#include <windows.h>
#include <ntsecapi.h>
__declspec(dllexport) BOOL ProcessPrng(BYTE *bytes, SIZE_T count) { return RtlGenRandom(bytes, count); }
C
}

windows_python() {
    local python=$work/python pedalboard
    if [[ ! -d $python/Lib/site-packages/pedalboard ]]; then
        need_micromamba "Python for Windows"
        rm -rf "$python"
        CONDA_OVERRIDE_WIN=10 micromamba create -qy -p "$python" -c conda-forge --platform win-64 python=3.11
        python3 -m venv target/python
        pedalboard=$(grep ^pedalboard xtask/requirements.txt)
        # NumPy 2 calls functions that Wine 8 lacks.
        target/python/bin/pip install -q --target "$python/Lib/site-packages" --only-binary :all: \
            --platform win_amd64 --python-version 3.11 "$pedalboard" 'numpy<2'
    fi
    # Python does not start under Wine on every kind of standard stream.
    # With Wine's own C++ runtime in place of Python's, JUCE's message loop stalls.
    WINEDLLOVERRIDES="$WINEDLLOVERRIDES;msvcp140,vcruntime140,vcruntime140_1=n" \
        wine "$python/python.exe" -X utf8 "$@" </dev/null 2>&1 | cat
}

# Sings the recording $2 through `$1 live --pitch 7`, into live.wav.
sing_through_wasapi() {
    local live recorder log=$work/live.log
    wine "$1" live --pitch 7 >"$log" 2>&1 &
    live=$!
    timeout 60 bash -c 'until [[ $(pactl list short sink-inputs) ]]; do sleep 0.2; done' ||
        fail "esola live did not start: $(<"$log")"
    parecord --device=speakers.monitor --file-format=wav --latency-msec=100 "$work/live.wav" &
    recorder=$!
    paplay --device=singer "$2"
    kill -INT $recorder
    wait $recorder
    cat "$log"
    kill $live || fail "esola live ended early"
}
