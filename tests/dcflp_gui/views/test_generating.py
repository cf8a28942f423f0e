import dcflp_gui


def test_the_file_menu_generates_a_project(window, answer):
    def choose(dialog):
        dialog.kind.setCurrentText("Balanced flows")
        dialog.machines.setValue(14)
        dialog.seed.setValue(3)
        dialog.accept()

    answer(choose)
    window.commands["generate"].trigger()
    assert window.document.project == dcflp_gui.generate("balanced", 14, 3)
    assert window.document.path is None
