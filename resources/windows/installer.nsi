; The installer for one user. build.sh defines the folders PROGRAM and PICTURES, VERSION and OUTPUT.

Target amd64-unicode
RequestExecutionLevel user
ManifestDPIAware true
Name "DCFLP"
OutFile "${OUTPUT}"
BrandingText "DCFLP ${VERSION}"

!include LogicLib.nsh
!include MUI2.nsh

!define ENTRY "Software\Microsoft\Windows\CurrentVersion\Uninstall\DCFLP"
!define FILE_TYPE "Software\Classes\DCFLP.Project"
!define STILL_OPEN 3 ; An exit status. NSIS has 1 for a cancelled run, and 2 for a failed one.

InstallDir "$LOCALAPPDATA\Programs\DCFLP"
InstallDirRegKey HKCU "${ENTRY}" "InstallLocation"
AllowSkipFiles off

!define MUI_ICON "${PICTURES}/icon.ico"
!define MUI_UNICON "${PICTURES}/icon.ico"
!define MUI_WELCOMEFINISHPAGE_BITMAP "${PICTURES}/side.bmp"
!define MUI_PAGE_HEADER_TEXT "Install DCFLP ${VERSION}"
!define MUI_PAGE_HEADER_SUBTEXT "A designer for loop layouts that proves its answers"
!define MUI_DIRECTORYPAGE_TEXT_TOP "DCFLP is installed for you alone, and needs neither \
    administrator rights nor a network.$\n$\nAn older version is replaced. Your projects, \
    settings and unsaved work are kept."
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!define MUI_FINISHPAGE_TITLE "DCFLP is installed"
!define MUI_FINISHPAGE_TEXT "You find it in the Start menu. A double click on a project opens it too."
!define MUI_FINISHPAGE_RUN "$INSTDIR\dcflp.exe"
!insertmacro MUI_PAGE_FINISH
!define MUI_UNCONFIRMPAGE_TEXT_TOP "DCFLP will be removed. Your projects, settings and unsaved \
    work are kept."
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; A program that runs may hold unsaved work, so it is never ended. It has this library locked.
!macro WaitUntilClosed FOLDER
    ${DoWhile} ${FileExists} "${FOLDER}\python3.dll"
        ClearErrors
        FileOpen $0 "${FOLDER}\python3.dll" a
        ${IfNot} ${Errors}
            FileClose $0
            ${Break}
        ${EndIf}
        ${If} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION \
                "DCFLP is still open. Save your work, close it, and press Retry." /SD IDCANCEL IDCANCEL`
            SetErrorLevel ${STILL_OPEN}
            Quit
        ${EndIf}
    ${Loop}
!macroend

Section
    ReadRegStr $1 HKCU "${ENTRY}" "InstallLocation"
    ${If} $1 != ""
        !insertmacro WaitUntilClosed $1
        DetailPrint "Removing the older version"
        ; With _?= it runs where it is, so that it can be waited for, but cannot delete itself.
        ExecWait '"$1\uninstall.exe" /S _?=$1'
        Delete "$1\uninstall.exe"
        RMDir $1
    ${EndIf}

    ; The uninstaller comes first, so that an interrupted install can be removed too.
    SetOutPath $INSTDIR
    WriteUninstaller "$INSTDIR\uninstall.exe"
    WriteRegStr HKCU "${ENTRY}" "DisplayName" "DCFLP"
    WriteRegStr HKCU "${ENTRY}" "DisplayVersion" "${VERSION}"
    WriteRegStr HKCU "${ENTRY}" "DisplayIcon" "$INSTDIR\dcflp.exe"
    WriteRegStr HKCU "${ENTRY}" "InstallLocation" $INSTDIR
    WriteRegStr HKCU "${ENTRY}" "UninstallString" '"$INSTDIR\uninstall.exe"'
    WriteRegStr HKCU "${ENTRY}" "QuietUninstallString" '"$INSTDIR\uninstall.exe" /S'
    WriteRegDWORD HKCU "${ENTRY}" "NoModify" 1
    WriteRegDWORD HKCU "${ENTRY}" "NoRepair" 1
    SetDetailsPrint textonly
    File /r "${PROGRAM}/*"

    WriteRegStr HKCU "Software\Classes\.dcflp" "" "DCFLP.Project"
    WriteRegStr HKCU "${FILE_TYPE}" "" "DCFLP project"
    WriteRegStr HKCU "${FILE_TYPE}\DefaultIcon" "" "$INSTDIR\dcflp.exe,0"
    WriteRegStr HKCU "${FILE_TYPE}\shell\open\command" "" '"$INSTDIR\dcflp.exe" "%1"'
    System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)" ; File types have changed.
    ; The program starts in this folder, and offers it for the first project.
    SetOutPath $DOCUMENTS
    CreateShortcut "$SMPROGRAMS\DCFLP.lnk" "$INSTDIR\dcflp.exe"
SectionEnd

Section Uninstall
    !insertmacro WaitUntilClosed $INSTDIR
    SetDetailsPrint textonly
    !tempfile REMOVALS
    !system 'sh list_removals.sh "${PROGRAM}" > "${REMOVALS}"' = 0
    !include "${REMOVALS}"
    !delfile "${REMOVALS}"
    Delete "$INSTDIR\uninstall.exe"
    RMDir $INSTDIR
    RMDir /r "$LOCALAPPDATA\dcflp\Cache"
    Delete "$LOCALAPPDATA\dcflp\Logs\dcflp.log"
    RMDir "$LOCALAPPDATA\dcflp\Logs"
    RMDir "$LOCALAPPDATA\dcflp"

    Delete "$SMPROGRAMS\DCFLP.lnk"
    DeleteRegKey HKCU "Software\Classes\.dcflp"
    DeleteRegKey HKCU "${FILE_TYPE}"
    DeleteRegKey HKCU "${ENTRY}"
    System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)"
SectionEnd
