"""A Gymnasium environment for learning to dispatch. It needs the extra `learning`."""

try:
    import gymnasium

    from fjsp.learning.environment import DispatchEnv
except ModuleNotFoundError as error:
    error.add_note("Install fjsp with its extra, as fjsp[learning].")
    raise

gymnasium.register("fjsp/Dispatch-v0", "fjsp.learning:DispatchEnv")

__all__ = ["DispatchEnv"]
