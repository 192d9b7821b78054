; Installs for the present user only, so it needs no administrator. windows_setup.py supplies the defines.
Unicode true
ManifestDPIAware true
RequestExecutionLevel user
SetCompressor /SOLID lzma
SetCompressorDictSize 64 ; MB: NumPy and SciPy each bring their own OpenBLAS, and the two are much alike

!include LogicLib.nsh
!include MUI2.nsh

!define LISTING "Software\Microsoft\Windows\CurrentVersion\Uninstall\Holdfast"
!define KIND "Holdfast.Session"
!ifdef SIGNER
  !uninstfinalize '"${PYTHON}" "${SIGNER}" "%1"' = 0
!endif

Name "Holdfast"
BrandingText "Holdfast ${VERSION}"
OutFile "${OUT}"
InstallDir "$LOCALAPPDATA\Programs\Holdfast"
InstallDirRegKey HKCU "${LISTING}" "InstallLocation"
VIProductVersion "${VERSION}.0"
VIAddVersionKey "ProductName" "Holdfast"
VIAddVersionKey "FileDescription" "Holdfast installer"
VIAddVersionKey "FileVersion" "${VERSION}"
VIAddVersionKey "LegalCopyright" "MIT licence"

!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_FINISHPAGE_RUN "$INSTDIR\holdfastw.exe"
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE "English"

; A program that is running cannot be opened for writing. Opening one to append changes nothing.
!macro NOTE_IF_RUNNING PROGRAM
  ${If} ${FileExists} "$INSTDIR\${PROGRAM}"
    ClearErrors
    FileOpen $1 "$INSTDIR\${PROGRAM}" a
    ${If} ${Errors}
      StrCpy $0 "running"
    ${Else}
      FileClose $1
    ${EndIf}
  ${EndIf}
!macroend

; Nothing goes until both programs are known to be closed. Then only Holdfast's own files go, since users may
; keep sessions in the same folder.
!macro REMOVE_APP
  ${Do}
    StrCpy $0 ""
    !insertmacro NOTE_IF_RUNNING "holdfast.exe"
    !insertmacro NOTE_IF_RUNNING "holdfastw.exe"
    ${If} $0 == ""
      ${Break}
    ${EndIf}
    MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "Holdfast is open. Close it, then choose Retry." /SD IDCANCEL IDRETRY +2
    Abort "Nothing was changed, since Holdfast is open."
  ${Loop}
  ${If} ${FileExists} "$INSTDIR\holdfastw.exe"
    RMDir /r "$INSTDIR\_internal"
    Delete "$INSTDIR\holdfast.exe"
    Delete "$INSTDIR\holdfastw.exe"
  ${EndIf}
!macroend

!macro TELL_EXPLORER
  System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)"
!macroend

Section
  !insertmacro REMOVE_APP
  SetOutPath "$INSTDIR"
  File /r "${APP}\*"
  WriteUninstaller "$INSTDIR\uninstall.exe"
  CreateShortcut "$SMPROGRAMS\Holdfast.lnk" "$INSTDIR\holdfastw.exe"

  WriteRegStr HKCU "Software\Classes\.holdfast" "" "${KIND}"
  WriteRegStr HKCU "Software\Classes\${KIND}" "" "Holdfast session"
  WriteRegStr HKCU "Software\Classes\${KIND}\DefaultIcon" "" "$INSTDIR\holdfastw.exe,0"
  WriteRegStr HKCU "Software\Classes\${KIND}\shell\open" "FriendlyAppName" "Holdfast"
  WriteRegStr HKCU "Software\Classes\${KIND}\shell\open\command" "" '"$INSTDIR\holdfastw.exe" "%1"'
  !insertmacro TELL_EXPLORER

  WriteRegStr HKCU "${LISTING}" "DisplayName" "Holdfast"
  WriteRegStr HKCU "${LISTING}" "DisplayVersion" "${VERSION}"
  WriteRegStr HKCU "${LISTING}" "DisplayIcon" "$INSTDIR\holdfastw.exe,0"
  WriteRegStr HKCU "${LISTING}" "Publisher" "The Holdfast developers"
  WriteRegStr HKCU "${LISTING}" "InstallLocation" "$INSTDIR"
  WriteRegStr HKCU "${LISTING}" "UninstallString" '"$INSTDIR\uninstall.exe"'
  WriteRegStr HKCU "${LISTING}" "QuietUninstallString" '"$INSTDIR\uninstall.exe" /S'
  WriteRegDWORD HKCU "${LISTING}" "NoModify" 1
  WriteRegDWORD HKCU "${LISTING}" "NoRepair" 1
SectionEnd

Section "Uninstall"
  !insertmacro REMOVE_APP
  Delete "$INSTDIR\THIRD-PARTY-LICENCES.txt"
  Delete "$INSTDIR\uninstall.exe"
  RMDir "$INSTDIR"
  Delete "$SMPROGRAMS\Holdfast.lnk"
  RMDir /r "$LOCALAPPDATA\Holdfast\Cache" ; compiled code; settings and recovery copies stay

  ReadRegStr $0 HKCU "Software\Classes\.holdfast" ""
  ${If} $0 == "${KIND}"
    DeleteRegKey HKCU "Software\Classes\.holdfast"
  ${EndIf}
  DeleteRegKey HKCU "Software\Classes\${KIND}"
  DeleteRegKey HKCU "${LISTING}"
  !insertmacro TELL_EXPLORER
SectionEnd
