"""One model's process and one choice of model for a window, shared by its features."""

from ecgviewer.errors import EcgError
from ecgviewer.gui.faults import logger
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.state import Topic, Value
from ecgviewer.models import DEFAULT_MODEL, model_card
from ecgviewer.models.cards import CARD_FILE
from ecgviewer.models.catalogue import own_models_folder
from ecgviewer.models.process.link import ModelProcess

_SETTING = "model.choice"
_RESTARTED = "The model's process stopped unexpectedly, and has been started again."
_STOPPED = "The model's process keeps stopping, so there are no predictions. All else works."


class ModelService:
    """The model that a window uses, and the process that runs it.

    Attributes:
        model: A bundled model's name, or a folder.
        card: That model's card, as it was when the model was chosen.
        trained: The folders of the models that were trained in the window.
        attempt: How often the user has restarted the model.
    """

    def __init__(self, shell: Shell) -> None:
        self._shell = shell
        self.process = ModelProcess(lambda again: shell.background.send(lambda: self._say(again)))
        self.model = Value(shell.state, DEFAULT_MODEL)
        self.card = model_card(DEFAULT_MODEL)
        self.attempt = Value(shell.state, 0)
        self.trained: Value[tuple[str, ...]] = Value(shell.state, ())
        self.list_trained()
        shell.on_close(self.process.close)
        if (saved := shell.settings.get(_SETTING, DEFAULT_MODEL)) != DEFAULT_MODEL:
            try:
                self.card = model_card(saved)
                self.model.set(saved)
            except EcgError as error:
                text = f"{error} The default model is used instead."
                shell.banner.show_message(text, "warning", lasting=True)

    def choose(self, model: str) -> None:
        """Use this model from now on. Raises `EcgError` if it has no valid card."""
        self.card = model_card(model)
        self._shell.settings.set(_SETTING, model)
        self.model.set(model)

    def list_trained(self) -> None:
        """Look again for the models that were trained in the window."""
        cards = own_models_folder().glob(f"*/{CARD_FILE}")
        self.trained.set(tuple(sorted((str(card.parent) for card in cards), key=str.casefold)))

    def restart(self) -> None:
        """Ask again for whatever failed, in a new process if the last was given up on."""
        self._shell.banner.dismiss(_STOPPED)
        self.process.forgive()
        self.attempt.set(self.attempt.value + 1)

    def _say(self, restarted: bool) -> None:
        logger.warning("%s", _RESTARTED if restarted else _STOPPED)
        banner = self._shell.banner
        if restarted:
            self._shell.warn(_RESTARTED)
        else:
            banner.dismiss(_RESTARTED)
            banner.show_message(_STOPPED, "danger", lasting=True, button=("Restart", self.restart))


_SERVICE = Topic[ModelService | None](None)


def model_service(shell: Shell) -> ModelService:
    """Return the window's service, which the first feature to ask brings into being."""
    service = shell.state[_SERVICE].value or ModelService(shell)
    shell.state[_SERVICE].set(service)
    return service
