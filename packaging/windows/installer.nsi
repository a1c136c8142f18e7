; The Windows installer: for one user, without administrator rights.
; packaging/installers.py defines VERSION, PUBLISHER, FOLDER, ICON, OUTPUT, COMPRESSOR and the two
; lists of suffixes.

Unicode true
ManifestDPIAware true
RequestExecutionLevel user
SetCompressor ${COMPRESSOR}

!include LogicLib.nsh
!include MUI2.nsh
!include WordFunc.nsh

!define TITLE "ECG Viewer"
!define WINDOW "$INSTDIR\ecgviewer-window.exe"
!define PROG_ID "ECGViewer.Record"
!define CLASSES "Software\Classes"
!define UNINSTALL_KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\ECGViewer"

Name "${TITLE}"
OutFile "${OUTPUT}"
InstallDir "$LOCALAPPDATA\Programs\${TITLE}"
InstallDirRegKey HKCU "${UNINSTALL_KEY}" InstallLocation
BrandingText "${TITLE} ${VERSION}. For research; not a medical device."

!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_FINISHPAGE_RUN "${WINDOW}"
!insertmacro MUI_PAGE_LICENSE "../../LICENSE"
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; Inserts the macro ACTION once for each word of LIST, which it finds in $1.
!macro ForEachSuffix LIST ACTION
    StrCpy $0 1
    ${Do}
        ClearErrors
        ${WordFind} "${LIST}" " " "E+$0" $1
        ${IfThen} ${Errors} ${|} ${ExitDo} ${|}
        !insertmacro ${ACTION}
        IntOp $0 $0 + 1
    ${Loop}
!macroend

!macro Offer
    WriteRegStr HKCU "${CLASSES}\.$1\OpenWithProgids" "${PROG_ID}" ""
!macroend

!macro ClaimIfFree
    ReadRegStr $2 HKCR ".$1" ""
    ${If} $2 == ""
        WriteRegStr HKCU "${CLASSES}\.$1" "" "${PROG_ID}"
    ${EndIf}
!macroend

!macro Release
    DeleteRegValue HKCU "${CLASSES}\.$1\OpenWithProgids" "${PROG_ID}"
    ReadRegStr $2 HKCU "${CLASSES}\.$1" ""
    ${If} $2 == "${PROG_ID}"
        DeleteRegValue HKCU "${CLASSES}\.$1" ""
    ${EndIf}
!macroend

; A program that runs cannot be opened for writing. Opening it changes nothing.
!macro RefuseIfRunning PROGRAM
    ${If} ${FileExists} "${PROGRAM}"
        ClearErrors
        FileOpen $0 "${PROGRAM}" a
        ${If} ${Errors}
            MessageBox MB_ICONSTOP "Close ${TITLE}, and then start this again." /SD IDOK
            SetErrorLevel 2
            Abort
        ${EndIf}
        FileClose $0
    ${EndIf}
!macroend

; Nothing is deleted unless all can be. Only the app's own files go, never the whole folder.
!macro RemoveProgram
    !insertmacro RefuseIfRunning "${WINDOW}"
    !insertmacro RefuseIfRunning "$INSTDIR\ecgviewer.exe"
    Delete "${WINDOW}"
    Delete "$INSTDIR\ecgviewer.exe"
    RMDir /r "$INSTDIR\_internal"
!macroend

!macro TellExplorer
    System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)" ; SHCNE_ASSOCCHANGED
!macroend

Section Install
    !insertmacro RemoveProgram ; an older version's libraries must not mix with these
    SetOutPath "$INSTDIR"
    File /r "${FOLDER}\*"
    WriteUninstaller "$INSTDIR\uninstall.exe"
    CreateShortcut "$SMPROGRAMS\${TITLE}.lnk" "${WINDOW}"

    WriteRegStr HKCU "${CLASSES}\${PROG_ID}" "" "ECG record"
    WriteRegStr HKCU "${CLASSES}\${PROG_ID}\DefaultIcon" "" '"${WINDOW}",0'
    WriteRegStr HKCU "${CLASSES}\${PROG_ID}\shell\open" FriendlyAppName "${TITLE}"
    WriteRegStr HKCU "${CLASSES}\${PROG_ID}\shell\open\command" "" '"${WINDOW}" "%1"'
    !insertmacro ForEachSuffix "${OWN_SUFFIXES} ${SHARED_SUFFIXES}" Offer
    !insertmacro ForEachSuffix "${OWN_SUFFIXES}" ClaimIfFree
    !insertmacro TellExplorer

    WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayName "${TITLE}"
    WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayVersion "${VERSION}"
    WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayIcon "${WINDOW}"
    WriteRegStr HKCU "${UNINSTALL_KEY}" Publisher "${PUBLISHER}"
    WriteRegStr HKCU "${UNINSTALL_KEY}" InstallLocation "$INSTDIR"
    WriteRegStr HKCU "${UNINSTALL_KEY}" UninstallString '"$INSTDIR\uninstall.exe"'
    WriteRegStr HKCU "${UNINSTALL_KEY}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
    WriteRegDWORD HKCU "${UNINSTALL_KEY}" NoModify 1
    WriteRegDWORD HKCU "${UNINSTALL_KEY}" NoRepair 1
SectionEnd

; Edits and settings are in $LOCALAPPDATA\ecgviewer, and stay.
Section Uninstall
    !insertmacro RemoveProgram
    Delete "$INSTDIR\uninstall.exe"
    RMDir "$INSTDIR"
    Delete "$SMPROGRAMS\${TITLE}.lnk"
    !insertmacro ForEachSuffix "${OWN_SUFFIXES} ${SHARED_SUFFIXES}" Release
    DeleteRegKey HKCU "${CLASSES}\${PROG_ID}"
    DeleteRegKey HKCU "${UNINSTALL_KEY}"
    !insertmacro TellExplorer
SectionEnd
