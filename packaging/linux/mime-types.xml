<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="text/x-wfdb-header">
    <comment>WFDB record</comment>
    <icon name="ecgviewer"/>
    <glob pattern="*.hea"/>
  </mime-type>
  <mime-type type="application/x-edf">
    <comment>EDF recording</comment>
    <icon name="ecgviewer"/>
    <glob pattern="*.edf"/>
  </mime-type>
  <mime-type type="application/x-biosemi-bdf">
    <comment>BDF recording</comment>
    <icon name="ecgviewer"/>
    <!-- Fonts have this ending too; the first bytes decide. -->
    <glob pattern="*.bdf"/>
    <magic><match type="string" offset="0" value="\377BIOSEMI"/></magic>
  </mime-type>
  <mime-type type="application/x-ishne">
    <comment>ISHNE Holter recording</comment>
    <icon name="ecgviewer"/>
    <glob pattern="*.ecg"/>
    <glob pattern="*.ishne"/>
    <magic><match type="string" offset="0" value="ISHNE1.0"/></magic>
  </mime-type>
  <mime-type type="application/x-kardia-atc">
    <comment>Kardia ECG</comment>
    <icon name="ecgviewer"/>
    <glob pattern="*.atc"/>
    <magic><match type="string" offset="0" value="ALIVE\0\0\0"/></magic>
  </mime-type>
  <mime-type type="application/x-scp-ecg">
    <comment>SCP-ECG recording</comment>
    <icon name="ecgviewer"/>
    <glob pattern="*.scp"/>
    <magic><match type="string" offset="16" value="SCPECG"/></magic>
  </mime-type>
  <mime-type type="application/x-ecg+xml">
    <comment>Resting ECG in XML</comment>
    <icon name="ecgviewer"/>
    <sub-class-of type="application/xml"/>
    <!-- Known by the root element of HL7 aECG and GE MUSE, and never by the ending. -->
    <magic priority="60">
      <match type="string" offset="0:512" value="&lt;AnnotatedECG"/>
      <match type="string" offset="0:512" value="&lt;RestingECG"/>
    </magic>
  </mime-type>
</mime-info>
