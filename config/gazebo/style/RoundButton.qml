// A Qt Quick style for Gazebo's window, which hill.launch.py names in QT_QUICK_CONTROLS_STYLE.
// The VisualizeLidar plugin has no settings, and draws nothing until its round button is pressed.
// This button makes the choices by itself. No other plugin of the world's window has one.
import QtQuick 2.9
import QtQuick.Templates 2.2 as T

T.RoundButton {
  Timer {
    // Gazebo's scene must be there before the rays' look is set, and the first scan shows that it is.
    running: typeof VisualizeLidar !== "undefined"
    repeat: true
    interval: 500
    onTriggered: {
      VisualizeLidar.OnTopic("/rays")
      if (Number(VisualizeLidar.maxRange) > 0) {
        VisualizeLidar.UpdateType(1)  // lines
        VisualizeLidar.UpdateNonHitting(false)
        stop()
      }
    }
  }
}
