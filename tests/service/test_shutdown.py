import signal

from kdst_stream.service.shutdown import Shutdown


def steps_done(signals):
    shutdown, done = Shutdown(), []
    with shutdown.on_signals():
        with shutdown.shielded():
            for _ in range(signals):
                signal.raise_signal(signal.SIGTERM)
            done.append("write")
        done.append("next")
    return done


def test_one_signal_lets_a_write_finish_and_two_do_not():
    assert [steps_done(signals) for signals in range(3)] == [["write", "next"], ["write"], []]
