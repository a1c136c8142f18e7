<?xml version="1.0" encoding="UTF-8"?>
<component type="desktop-application">
  <id>@APP_ID@</id>
  <name>ECG Viewer</name>
  <summary>View ECG records with beats, spectrograms and a rhythm class</summary>
  <metadata_license>CC0-1.0</metadata_license>
  <project_license>GPL-3.0-only</project_license>
  <developer_name>ECG Viewer developers</developer_name>
  <description>
    <p>
      ECG Viewer shows electrocardiograms on ECG paper, marks their R-peaks, draws five
      spectrograms that follow their sliders, and classifies the rhythm with bundled networks.
    </p>
    <p>It is for research, and is not a medical device.</p>
  </description>
  <launchable type="desktop-id">ecgviewer.desktop</launchable>
  <provides>
    <binary>ecgviewer</binary>
    <mediatype>text/x-wfdb-header</mediatype>
    <mediatype>application/x-edf</mediatype>
    <mediatype>application/x-ishne</mediatype>
  </provides>
  <content_rating type="oars-1.1"/>
  <releases>
    <release version="@VERSION@" date="@DAY@"/>
  </releases>
</component>
