"""What a screen reader and the keyboard can make of the controls in sight."""

from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QAbstractSpinBox,
    QComboBox,
    QHeaderView,
    QLabel,
    QLineEdit,
    QScrollBar,
    QTabBar,
    QWidget,
)

KINDS = (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QAbstractSpinBox,
    QComboBox,
    QLineEdit,
    QTabBar,
)


def controls(parent):
    """Those in sight, without the parts of which Qt builds a control."""
    return [
        each
        for each in parent.findChildren(QWidget)
        if isinstance(each, KINDS)
        and each.isVisible()
        and not isinstance(each, QHeaderView | QScrollBar)
        and not isinstance(each.parent(), KINDS)
    ]


def unnamed_controls(parent):
    captioned = [label.buddy() for label in parent.findChildren(QLabel) if label.text()]
    return [
        each
        for each in controls(parent)
        if not each.accessibleName()
        and not (isinstance(each, QAbstractButton) and each.text())
        and each not in captioned
    ]
