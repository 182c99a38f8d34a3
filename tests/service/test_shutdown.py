import signal

from kdst_stream.service.shutdown import Shutdown


def steps_done(*signalled_at):
    now, done = [], []
    shutdown = Shutdown(lambda: now[-1])
    with shutdown.on_signals():
        with shutdown.shielded():
            for moment in signalled_at:
                now.append(moment)
                signal.raise_signal(signal.SIGTERM)
            done.append("write")
        done.append("next")
    return done


def test_a_signal_lets_a_write_finish_and_a_later_one_does_not():
    assert steps_done() == ["write", "next"]
    assert steps_done(0) == steps_done(0, 0.001) == ["write"]
    assert steps_done(0, 2) == []
